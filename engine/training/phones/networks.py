"""Shared tools for training networks: dropout, batching, the optimiser and ONNX export."""

import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path

import onnx
import torch
from torch import Tensor, nn

from engine.downloads.encoder_graph import quantise

_MASK_POOL = 1 << 24
_MUON_GAIN = 1.6


class PooledDropout(nn.Module):
    """Dropout that slices its masks from a precomputed pool. Fresh masks are slow on a CPU."""

    def __init__(self, rate: float) -> None:
        super().__init__()
        self.rate = rate

    def forward(self, values: Tensor) -> Tensor:
        if not self.training:
            return values
        start = int(torch.randint(_MASK_POOL - values.numel(), ()))
        return values * _masks(self.rate, values.dtype)[start : start + values.numel()].view(values.shape)


@cache
def _masks(rate: float, dtype: torch.dtype) -> Tensor:
    draws = torch.rand(_MASK_POOL, generator=torch.Generator().manual_seed(0))
    return ((draws >= rate) / (1 - rate)).to(dtype)


def fast_dtype() -> torch.dtype:
    """bfloat16 where the processor multiplies it natively, which is three times as fast."""
    native = torch.cpu.get_capabilities()
    return torch.bfloat16 if native.get("avx512_bf16") or native.get("amx_bf16") else torch.float32


def shuffled_batches(count: int, *, size: int, epochs: int) -> list[Tensor]:
    """The indices of `count` examples, in a fresh order for each epoch."""
    return [batch for _ in range(epochs) for batch in torch.split(torch.randperm(count), size)]


def make_optimiser_step(
    network: nn.Module, *, steps: int, rate: float, decay: float, hidden: Sequence[nn.Module] = ()
) -> Callable[[Tensor], None]:
    """A function that takes one clipped AdamW step on a loss, with linear warm-up and decay over `steps`.

    The matrices of `hidden`, parts of `network`, take Muon's steps instead, and need fewer of them.
    """
    matrices = [each for part in hidden for each in part.parameters() if each.ndim == 2]
    others = [each for each in network.parameters() if all(each is not other for other in matrices)]
    optimisers: list[torch.optim.Optimizer] = [
        torch.optim.AdamW(others, rate, weight_decay=decay, fused=True)
    ]
    if matrices:
        optimisers.append(
            torch.optim.Muon(matrices, _MUON_GAIN * rate, decay, ns_steps=3, adjust_lr_fn="match_rms_adamw")
        )
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(
            each, lambda step: min((step + 1) / (0.08 * steps), (steps - step) / (0.7 * steps), 1)
        )
        for each in optimisers
    ]

    def step(loss: Tensor) -> None:
        network.zero_grad()
        torch.autograd.backward(loss)
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()

    return step


def export_onnx(
    network: nn.Module,
    target: Path,
    *,
    inputs: Mapping[str, Tensor],
    outputs: Sequence[str],
    int8: bool = False,
) -> None:
    """Export a network to ONNX, with a dynamic first axis on every input."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # The tracing exporter is deprecated, but the newer one needs another package and unrolls GRUs.
        warnings.simplefilter("ignore")
        traced = Path(folder) / target.name
        torch.onnx.export(
            network.eval(),
            tuple(inputs.values()),
            traced,
            input_names=list(inputs),
            output_names=list(outputs),
            dynamic_axes={name: {0: f"{name}_length"} for name in inputs},
            opset_version=20,
            dynamo=False,
        )
        if int8:
            quantise(traced, traced)
        onnx.save(onnx.load(traced), target)
