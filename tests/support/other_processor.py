"""A pytest plugin: `--other-processor` runs the tests that hear speech with another processor's arithmetic.

Two things differ between processors. Without VNNI, ONNX Runtime makes int8 weights unsigned and uses its
U8U8 kernel; it ignores the request for that on a processor with VNNI, so the weights are converted here. And
floats are summed in another order, which changes their last bit; here each input moves by that bit. Both
kernels are exact, but dynamic quantisation magnifies the rounding enough to turn a borderline answer.

Only models in pytest's own process are changed.
"""

from functools import cache

import pytest


def pytest_addoption(parser):
    parser.addoption(
        "--other-processor",
        action="store_true",
        help="Run the tests that hear speech, with the other int8 kernel and other rounding.",
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    if config.getoption("other_processor"):
        config.hook.pytest_deselected(items=[item for item in items if not _hears_speech(item)])
        items[:] = filter(_hears_speech, items)


def _hears_speech(item):
    """Synthetic speech comes through the `models` fixture."""
    return "models" in item.fixturenames


@pytest.fixture(scope="session", autouse=True)
def _arithmetic(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.config.getoption("other_processor"):
            patch.setattr("onnxruntime.InferenceSession", _other_session_class())
        yield


@cache
def with_unsigned_weights(path):
    """The ONNX model at `path`, serialised, with each int8 weight and zero point as uint8 plus 128."""
    import onnx  # A plugin loads before the workers' thread limits are set, and numpy must not.
    from onnx.numpy_helper import from_array, to_array

    model = onnx.load(path)
    operands = {name for node in model.graph.node if node.op_type == "MatMulInteger" for name in node.input}
    for tensor in model.graph.initializer:
        if tensor.name in operands and tensor.data_type == onnx.TensorProto.INT8:
            tensor.CopyFrom(from_array((to_array(tensor).astype("int16") + 128).astype("uint8"), tensor.name))
    return model.SerializeToString()


def _other_session_class():
    import numpy as np
    import onnxruntime

    def nudged(array):
        return np.where(array == 0, array, np.nextafter(array, np.inf)) if array.dtype == "float32" else array

    class OtherProcessorSession(onnxruntime.InferenceSession):
        def __init__(self, path, *arguments, **options):
            super().__init__(with_unsigned_weights(path), *arguments, **options)

        def run(self, outputs, inputs, *arguments):
            return super().run(outputs, {name: nudged(each) for name, each in inputs.items()}, *arguments)

    return OtherProcessorSession
