"""The trained weights that ship with the engine, and the version that names them."""

import hashlib
from pathlib import Path

from engine.downloads.catalogue import ENCODER_FILE

SHIPPED_WEIGHTS = Path(__file__).parent / "models"

_SCORING_RULES = 2
"""Raise this when a change to the code alters scores, so that prepared items are made again."""


def weight_files(weights: Path) -> list[Path]:
    return sorted(path for path in weights.iterdir() if path.suffix in {".onnx", ".npz"})


def model_version(weights: Path) -> str:
    """A name that changes whenever the same recording might get another result."""
    digest = hashlib.sha256(ENCODER_FILE.encode())
    for path in weight_files(weights):
        digest.update(path.read_bytes())
    return f"{_SCORING_RULES}-{digest.hexdigest()[:10]}"
