"""The output units of the multilingual recogniser: IPA sounds that all its languages share."""

from enum import IntEnum


class Manner(IntEnum):
    """A broad phonetic class. `NONE` stands for no phone."""

    NONE = 0
    VOWEL = 1
    STOP = 2
    FRICATIVE = 3
    NASAL = 4
    LIQUID = 5
    GLIDE = 6


_BY_MANNER = {
    Manner.VOWEL: (
        "i ɪ e ɛ æ a aː ɑ ɔ o ʊ u ʌ ə ɐ ɝ y ʏ ø œ ɨ eɪ oʊ aɪ aʊ ɔɪ ɑ̃ ɔ̃ ɛ̃ "
        # Mandarin's finals are whole units, as a teacher names them.
        "ɤ an ən aŋ əŋ ʊŋ ja je jau jou jɛn in jaŋ iŋ jʊŋ wa wo wai wei wan wən waŋ ɥe ɥɛn yn"
    ),
    Manner.STOP: "p b t d k ɡ pʰ tʰ kʰ",
    Manner.FRICATIVE: "f v θ ð s z ʃ ʒ ç x h β ɣ ʂ ʐ ɕ ts tsʰ tʃ dʒ ʈʂ ʈʂʰ tɕ tɕʰ",
    Manner.NASAL: "m n ɲ ŋ",
    Manner.LIQUID: "l ʎ ɾ r ʁ ɹ",
    Manner.GLIDE: "j w",
}

MANNERS: dict[str, Manner] = {"": Manner.NONE} | {
    unit: manner for manner, units in _BY_MANNER.items() for unit in units.split()
}
UNITS: tuple[str, ...] = tuple(MANNERS)
"""In the order of the recogniser's outputs. The first is CTC's blank, or silence."""
UNIT_CODES: dict[str, int] = {unit: code for code, unit in enumerate(UNITS)}
