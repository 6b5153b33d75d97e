"""The names of the accent classifiers, in a module of their own so that the command line starts fast."""

from enum import StrEnum


class ClassifierKind(StrEnum):
    """One accent classifier, or `BLEND` for the fusion of all four."""

    ENCODER = "encoder"
    CEPSTRA = "cepstra"
    HLDA = "hlda"
    VOWELS = "vowels"
    BLEND = "blend"

    @property
    def parts(self) -> tuple["ClassifierKind", ...]:
        """The classifiers whose scores this kind fuses."""
        return (
            tuple(kind for kind in ClassifierKind if kind is not ClassifierKind.BLEND)
            if self is ClassifierKind.BLEND
            else (self,)
        )

    @property
    def label(self) -> str:
        return {
            ClassifierKind.ENCODER: "Encoder frames",
            ClassifierKind.CEPSTRA: "GMMs on cepstra",
            ClassifierKind.HLDA: "GMMs with HLDA",
            ClassifierKind.VOWELS: "GMMs weighted per vowel",
            ClassifierKind.BLEND: "Blend of all four",
        }[self]
