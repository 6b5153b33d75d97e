"""Opens ONNX models."""

from pathlib import Path

import onnxruntime
from llvmlite.binding import get_host_cpu_features

from engine.errors import ModelError


def open_model(path: Path, *, threads: int | None) -> onnxruntime.InferenceSession:
    """A thread-safe session. With `threads` None it uses every core."""
    # For a program that loaded ONNX Runtime before `engine.environment` could turn telemetry off.
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads or 0
    options.log_severity_level = 3
    # An arena would keep for good what the longest recording once needed.
    options.enable_cpu_mem_arena = False
    # Idle threads that spin would take the cores from the next model and from other requests.
    options.add_session_config_entry("session.force_spinning_stop", "1")
    if int8_saturates():
        options.add_session_config_entry("session.x64quantprecision", "1")
    try:
        return onnxruntime.InferenceSession(str(path), options, providers=["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's exceptions share no narrower base.
        raise ModelError(f"The model {path} could not be loaded: {error}") from error


def int8_saturates() -> bool:
    """Without VNNI, x86 sums int8 products in 16 bits. The exact kernel avoids that, at half the speed."""
    features = get_host_cpu_features()
    return "sse2" in features and not (features.get("avx512vnni") or features.get("avxvnni"))
