"""The accent classifiers' names, apart from them so that the command line starts fast."""

from enum import StrEnum


class Kind(StrEnum):
    ENCODER = "encoder"
    CEPSTRA = "cepstra"
    HLDA = "hlda"
    VOWELS = "vowels"
    BLEND = "blend"

    @property
    def parts(self) -> tuple["Kind", ...]:
        """The classifiers whose scores this one weighs."""
        return tuple(kind for kind in Kind if kind is not Kind.BLEND) if self is Kind.BLEND else (self,)

    @property
    def label(self) -> str:
        return {
            Kind.ENCODER: "Encoder frames",
            Kind.CEPSTRA: "GMMs on cepstra",
            Kind.HLDA: "GMMs with HLDA",
            Kind.VOWELS: "GMMs weighted per vowel",
            Kind.BLEND: "Blend of all four",
        }[self]
