"""The steps of training, named apart from it so that the command line need not import PyTorch."""

from enum import StrEnum


class TrainingStep(StrEnum):
    PHONES = "phones"
    REFERENCES = "references"
    VARIANTS = "variants"
    ACCENT = "accent"
