import subprocess
import sys

IMPORT_EVERY_MODULE = """
import importlib, pkgutil, sys
import engine.evaluation as package

for module in pkgutil.walk_packages(package.__path__, "engine.evaluation."):
    importlib.import_module(module.name)
print(*sys.modules)
"""


def test_evaluation_imports_without_pytorch_and_praat():
    run = subprocess.run([sys.executable, "-c", IMPORT_EVERY_MODULE], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "engine.evaluation.reference.suite" in run.stdout.split()
    assert {"torch", "parselmouth"}.isdisjoint(run.stdout.split())
