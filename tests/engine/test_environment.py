import os
import subprocess
import sys

from tests.support.server import environment

# Root may write anywhere, so the folders are made to look and act read-only.
WITH_NOWHERE_TO_WRITE = """
import os, sys, tempfile
make, allowed = os.makedirs, sys.argv[1]
os.access = lambda path, mode: mode != os.W_OK or str(path).startswith(allowed)
def makedirs(path, *given, **options):
    if not str(path).startswith(allowed):
        raise PermissionError(path)
    make(path, *given, **options)
os.makedirs = makedirs
import engine.audio.pitch
print(os.environ["NUMBA_CACHE_DIR"])
"""


def test_the_engine_loads_with_no_writable_cache_and_leaves_nothing(tmp_path):
    variables = environment() | {"TMPDIR": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", WITH_NOWHERE_TO_WRITE, tmp_path]
    assert subprocess.check_output(command, env=variables, text=True).startswith(str(tmp_path))
    assert list(tmp_path.iterdir()) == []


def test_the_library_turns_telemetry_off_before_onnx_runtime_loads():
    program = (
        "import os, sys, sayable; print(os.environ['ORT_DISABLE_TELEMETRY'], 'onnxruntime' in sys.modules)"
    )
    variables = os.environ | {"ORT_DISABLE_TELEMETRY": "0"}
    assert subprocess.check_output([sys.executable, "-c", program], env=variables, text=True) == "1 False\n"
