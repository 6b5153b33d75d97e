"""A pronunciation as phonemes for the synthetic voices, so that they say what the learner must say."""

import regex

from engine.languages import language_data
from engine.text.foreign_g2p.free_variation import Syllables
from engine.text.foreign_g2p.mandarin import SUFFIX
from engine.text.foreign_g2p.pinyin import NEUTRAL, from_dictionary
from engine.text.foreign_g2p.transcriptions import is_nucleus

_PALATALS = {"j": "tS;", "q": "tS;h", "x": "S;"}
_PITCHES = {1: "55", 2: "35", 3: "214", 4: "51", NEUTRAL: "11"}


def phoneme_blocks(syllables: Syllables, language: str) -> tuple[str, str]:
    """A word as `[[IPA]]` in eSpeak NG's manner, which Piper's voices learned, and as its phoneme names."""
    table = language_data(language, "lexicon")["espeak"]
    ipa, names = "", []
    for syllable in syllables:
        for phone in syllable.phones:
            is_stressed = syllable.stress == 1 and is_nucleus(phone)
            name, *written = table.get(phone, phone).split()
            ipa += "ˈ" * is_stressed + (written[0] if written else phone)
            names.append("'" * is_stressed + name)
    return f"[[{ipa}]]", f"[[{'|'.join(names)}]]"


def espeak_pinyin(syllables: Syllables) -> str:
    """Numbered pinyin, with each tone as spoken. eSpeak NG lacks -iong, so that is given as phonemes."""
    parts = []
    for syllable in syllables:
        letters = "er" if syllable.romanised == SUFFIX else from_dictionary(syllable.romanised or "").letters
        tone = syllable.tone or 1
        if regex.fullmatch("[jqx]iong", letters):
            parts.append(f"[[{_PALATALS[letters[0]]}|j|'ong{_PITCHES[tone]}]]")
        else:
            parts.append(f"{letters.replace('ü', 'v')}{tone}")
    return f" {' '.join(parts)} "
