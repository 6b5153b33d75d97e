"""The training steps, named in their own module so that the command line need not import PyTorch."""

from enum import StrEnum


class TrainingStep(StrEnum):
    PHONES = "phones"
    REFERENCES = "references"
    VARIANTS = "variants"
    ACCENT = "accent"
