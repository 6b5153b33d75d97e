"""Names for the arrays that pass between the engine's parts."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float32]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

Samples: TypeAlias = Floats
"""Mono sound at 16 kHz, between -1 and 1: (samples,)."""

Frames: TypeAlias = Floats
"""One feature vector per frame: (frames, features)."""


Arrays: TypeAlias = dict[str, NDArray[Any]]
