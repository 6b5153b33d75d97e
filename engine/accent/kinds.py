"""The accent classifiers' names, apart from them so that the command line starts fast."""

from enum import StrEnum


class ClassifierKind(StrEnum):
    ENCODER = "encoder"
    CEPSTRA = "cepstra"
    HLDA = "hlda"
    VOWELS = "vowels"
    BLEND = "blend"

    @property
    def parts(self) -> tuple["ClassifierKind", ...]:
        """The classifiers whose scores this one weighs."""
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
