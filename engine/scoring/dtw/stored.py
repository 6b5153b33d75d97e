"""Groups of named arrays in one npz file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from engine.errors import ModelError
from engine.scoring.examples import Arrays


def flatten(groups: Mapping[str, Arrays]) -> dict[str, Any]:
    return {
        f"{name}/{member}": array for name, members in groups.items() for member, array in members.items()
    }


def group(arrays: Arrays, name: str) -> Arrays:
    """What `flatten` was given under `name`."""
    return {
        key.removeprefix(f"{name}/"): array for key, array in arrays.items() if key.startswith(f"{name}/")
    }


def load_arrays(path: Path) -> Arrays:
    try:
        with np.load(path, allow_pickle=False) as stored:
            return dict(stored)
    except (OSError, ValueError) as error:
        raise ModelError(
            f"The weights {path} could not be loaded. Reinstall Sayable or train them again."
        ) from error
