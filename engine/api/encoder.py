"""The speech encoder and its int8 kernel, for benchmarks, diagnostics and accent features."""

from engine.acoustic.encoder import Encoder
from engine.acoustic.runtime import int8_saturates

__all__ = ["Encoder", "int8_saturates"]
