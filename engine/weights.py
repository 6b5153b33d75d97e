"""Reading and writing npz weight files, the shipped weights, and the model version.

ONNX files are opened by `engine.acoustic.runtime`.
"""

import hashlib
import io
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from engine.arrays import Arrays
from engine.downloads.catalogue import ENCODER_FILE, LARGE_ENCODER_FILE
from engine.errors import ModelError

SHIPPED_WEIGHTS = Path(__file__).parent / "models"

_SCORING_RULES = 5
"""Raise this when a change to the code alters scores, so that prepared items are made again."""


def current_weights(weights: Path | None) -> Path:
    """The folder to load. The shipped weights stand in for those that an earlier Sayable trained."""
    if weights and (weights / "marker.onnx").is_file() and not (weights / "rater.onnx").is_file():
        logging.getLogger(__name__).warning(
            "The weights in %s are for an earlier Sayable, so the shipped ones are used. Train them again.",
            weights,
        )
        return SHIPPED_WEIGHTS
    return weights or SHIPPED_WEIGHTS


def weight_files(weights: Path) -> list[Path]:
    """The top-level weight files, which are those that determine scores."""
    return sorted(path for path in weights.rglob("*") if path.suffix in {".onnx", ".npz"})


def model_version(weights: Path) -> str:
    """A hash of the encoders' names and the weights. It changes whenever a result might."""
    digest = hashlib.sha256((ENCODER_FILE + LARGE_ENCODER_FILE).encode())
    for path in weight_files(weights):
        digest.update(path.read_bytes())
    return f"{_SCORING_RULES}-{digest.hexdigest()[:10]}"


def flatten_groups(groups: Mapping[str, Arrays]) -> dict[str, Any]:
    """Merge named groups of arrays into one mapping, with keys of the form "group/member"."""
    return {
        f"{name}/{member}": array for name, members in groups.items() for member, array in members.items()
    }


def array_group(arrays: Arrays, name: str) -> Arrays:
    """The group `name` of a mapping that `flatten_groups` made."""
    return {
        key.removeprefix(f"{name}/"): array for key, array in arrays.items() if key.startswith(f"{name}/")
    }


def pack_arrays(arrays: Mapping[str, Any], *, compress: bool = True) -> bytes:
    """The npz archive of `arrays`, whose values are arrays or anything that NumPy turns into one."""
    archive = io.BytesIO()
    (np.savez_compressed if compress else np.savez)(archive, **arrays)
    return archive.getvalue()


def unpack_arrays(content: bytes) -> Arrays:
    """The arrays in an npz archive. Pickles are refused, and NumPy's errors are left to the caller."""
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        return dict(stored)


def weights_file(weights: Path, name: str | Path) -> Path:
    """The file `name` in the folder `weights`, or the shipped one if that training step was not run."""
    return weights / name if (weights / name).is_file() else SHIPPED_WEIGHTS / name


def save_arrays(path: Path, arrays: Mapping[str, Any], *, compress: bool = True) -> None:
    """Write an npz weight file, and make its folder if need be."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(pack_arrays(arrays, compress=compress))


def load_arrays(path: Path) -> Arrays:
    """Read an npz weight file. Raises `ModelError` if it is missing or is not one."""
    try:
        return unpack_arrays(path.read_bytes())
    except (OSError, ValueError) as error:
        raise ModelError(
            f"The weights {path} could not be loaded. Reinstall Sayable or train them again."
        ) from error
