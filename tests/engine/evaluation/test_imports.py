import subprocess
import sys

IMPORT_EVERY_MODULE = """
import importlib, pkgutil, sys
import engine.evaluation as package

sys.modules.update(torch=None, parselmouth=None)
for module in pkgutil.walk_packages(package.__path__, "engine.evaluation."):
    print(importlib.import_module(module.name).__name__)
"""


def test_evaluation_imports_without_pytorch_and_praat():
    run = subprocess.run([sys.executable, "-c", IMPORT_EVERY_MODULE], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "engine.evaluation.reference.suite" in run.stdout.split()
