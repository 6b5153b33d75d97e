"""The readings among which a teacher may choose for a word, in the notation that `read_text` takes."""

from engine.languages import checked_language
from engine.text.foreign_g2p.mandarin import SUFFIX, other_readings
from engine.text.script import Pronunciation, WrittenWord


def fixable_readings(word: WrittenWord, tag: str) -> dict[str, Pronunciation]:
    """Each reading by its ARPAbet, pinyin or IPA, the usual first. One that cannot be fixed has no notation.

    A Chinese character offers the dictionary's readings, as sandhi is applied after the choice.
    """
    language, pronunciations = checked_language(tag), word.pronunciations
    if language == "zh" and (others := other_readings(word.text)):
        usual = pronunciations[0].syllables[0]
        others.sort(key=lambda each: (each.phones != usual.phones, each.tone != usual.tone))
        pronunciations = tuple(Pronunciation((each,)) for each in others)
    readings: dict[str, Pronunciation] = {}
    for each in pronunciations:
        readings.setdefault(_notation(each, language), each)
    return readings


def _notation(pronunciation: Pronunciation, language: str | None) -> str:
    syllables = pronunciation.syllables
    if language == "en":
        return " ".join(pronunciation.arpabet)
    if language == "zh":
        parts = (each.romanised or "" for each in syllables)
        return "".join(part if part == SUFFIX else f" {part}" for part in parts).strip()
    marked = ("ˈ" * (each.stress == 1) + " ".join(each.phones) for each in syllables)
    return " ".join(marked) if language else ""
