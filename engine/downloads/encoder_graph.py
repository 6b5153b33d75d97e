"""Conversion of Whisper's published weights to an int8 ONNX encoder, without PyTorch."""

import logging
import tempfile
from pathlib import Path

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper
from onnxruntime.quantization import QuantType, quantize_dynamic
from safetensors import safe_open

from engine.arrays import Floats

_PREFIX = "model.encoder."
_HEAD_WIDTH = 64
_RUNTIME_DOMAIN = "com.microsoft"


def float_encoder(weights: Path) -> onnx.ModelProto:
    """The float32 ONNX graph of the encoder in the safetensors file `weights`."""
    with safe_open(weights, framework="numpy") as stored:
        names = [name for name in stored.keys() if name.startswith(_PREFIX)]  # noqa: SIM118 (not a dict)
        tensors = {name.removeprefix(_PREFIX): stored.get_tensor(name) for name in names}
    return _EncoderGraphBuilder(tensors).model()


def build_encoder(weights: Path, target: Path) -> None:
    """Write the int8 encoder for the safetensors file `weights` to `target`."""
    with tempfile.TemporaryDirectory() as folder:
        full_precision = Path(folder) / "encoder.onnx"
        onnx.save(float_encoder(weights), full_precision)
        quantise(full_precision, target)


def quantise(source: Path, target: Path) -> None:
    """Quantise a graph's matrix products to int8, dynamically and with a scale for each output channel."""
    # The quantiser advises on the root logger to pre-process the graph, which these graphs do not need.
    logging.disable(logging.WARNING)
    try:
        quantize_dynamic(
            source,
            target,
            op_types_to_quantize=["MatMul"],
            per_channel=True,
            weight_type=QuantType.QInt8,
            extra_options={"DefaultTensorType": TensorProto.FLOAT, "MatMulConstBOnly": True},
        )
    finally:
        logging.disable(logging.NOTSET)


class _EncoderGraphBuilder:
    """Builds Whisper's encoder for any length up to 30 s, with each layer's layer-normalised output."""

    def __init__(self, tensors: dict[str, Floats]) -> None:
        self._tensors = tensors
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[TensorProto] = []

    def model(self) -> onnx.ModelProto:
        width, mel_bands, _ = self._tensors["conv1.weight"].shape
        hidden = self._front_end("mel")
        outputs = []
        for layer in range(sum(name.endswith(".fc1.weight") for name in self._tensors)):
            hidden = self._layer(hidden, f"layers.{layer}.", heads=width // _HEAD_WIDTH)
            name = f"layer{layer + 1}"
            unit_scale = self._constant(np.ones(width, np.float32))
            self._nodes.append(helper.make_node("LayerNormalization", [hidden, unit_scale], [name]))
            outputs.append(helper.make_tensor_value_info(name, TensorProto.FLOAT, [1, "frames", width]))
        mel = helper.make_tensor_value_info("mel", TensorProto.FLOAT, [1, mel_bands, "steps"])
        graph = helper.make_graph(self._nodes, "whisper-encoder", [mel], outputs, self._constants)
        opsets = [helper.make_opsetid("", 17), helper.make_opsetid(_RUNTIME_DOMAIN, 1)]
        return helper.make_model(graph, opset_imports=opsets, ir_version=9)

    def _front_end(self, hidden: str) -> str:
        for name, stride in (("conv1.", 1), ("conv2.", 2)):
            hidden = self._gelu(
                self._add("Conv", hidden, *self._weight_and_bias(name), pads=[1, 1], strides=[stride])
            )
        hidden = self._add("Transpose", hidden, perm=[0, 2, 1])
        frames = self._add("Shape", hidden, start=1, end=2)
        table = self._constant(self._tensors["embed_positions.weight"])
        positions = self._add("Slice", table, self._constant(np.array([0])), frames)
        return self._add("Add", hidden, positions)

    def _layer(self, hidden: str, name: str, *, heads: int) -> str:
        normalised = self._add(
            "LayerNormalization", hidden, *self._weight_and_bias(name + "self_attn_layer_norm.")
        )
        projections = [self._linear(normalised, f"{name}self_attn.{part}_proj.") for part in "qkv"]
        attended = self._add("MultiHeadAttention", *projections, domain=_RUNTIME_DOMAIN, num_heads=heads)
        hidden = self._add("Add", hidden, self._linear(attended, name + "self_attn.out_proj."))
        normalised = self._add(
            "LayerNormalization", hidden, *self._weight_and_bias(name + "final_layer_norm.")
        )
        return self._add(
            "Add", hidden, self._linear(self._gelu(self._linear(normalised, name + "fc1.")), name + "fc2.")
        )

    def _linear(self, hidden: str, name: str) -> str:
        product = self._add("MatMul", hidden, self._constant(self._tensors[name + "weight"].T))
        bias = self._tensors.get(name + "bias")
        return product if bias is None else self._add("Add", product, self._constant(bias))

    def _gelu(self, hidden: str) -> str:
        return self._add("Gelu", hidden, domain=_RUNTIME_DOMAIN)

    def _weight_and_bias(self, name: str) -> tuple[str, str]:
        return self._constant(self._tensors[name + "weight"]), self._constant(self._tensors[name + "bias"])

    def _constant(self, value: np.ndarray) -> str:
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(np.ascontiguousarray(value), name))
        return name

    def _add(self, operator: str, *inputs: str, domain: str = "", **attributes: int | list[int]) -> str:
        output = f"value{len(self._nodes)}"
        node = helper.make_node(operator, inputs, [output], name=output, domain=domain)
        node.attribute.extend(helper.make_attribute(key, value) for key, value in attributes.items())
        self._nodes.append(node)
        return output
