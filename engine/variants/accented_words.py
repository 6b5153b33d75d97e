"""Classification of a mispronounced word as accented or as another word (Babu 2015, section 3)."""

from collections.abc import Sequence
from dataclasses import replace

from engine.result import Word
from engine.text.amendments import headword
from engine.text.script import Script, WrittenWord
from engine.variants.model import VariantModel
from engine.variants.phone_warping import PhoneCodes, codes_of

_NAMING_SHARE = 0.5
"""The share of the critical distance within which another word is named. The full distance is too lax."""


def label_accented_words(words: Sequence[Word], script: Script, model: VariantModel) -> list[Word]:
    """Set `accented` or `sounded_like` on the fair and wrong English words, by phone warping distance."""
    return [_label_word(word, written, model) for word, written in zip(words, script.words, strict=True)]


def _label_word(word: Word, written: WrittenWord, model: VariantModel) -> Word:
    if word.verdict not in ("fair", "wrong") or not (said := _recognised_phones(word)):
        return word
    warp = model.warp
    distance = min(warp.distance(said, codes_of(each.phones)) for each in written.pronunciations)
    is_variant = distance <= warp.critical
    is_accent = is_variant and not word.guessed  # G2P is as likely to be at fault as the reader.
    if distance == 0:  # A low score, but no substitution or deletion was reported.
        return replace(word, accented=is_accent and word.verdict == "fair")
    # A variant counts as another word only on an exact match: “tink” is not “pink”.
    reach = 0 if is_variant else _NAMING_SHARE * warp.critical
    others = model.everyday.nearest(said, warp, within=reach, most=1)
    if others and headword(others[0].word) != headword(word.text):
        # A fair word is too uncertain for either label.
        return word if word.verdict == "fair" else replace(word, sounded_like=others[0].word)
    return replace(word, accented=is_accent)


def _recognised_phones(word: Word) -> PhoneCodes:
    """A word's phones with the reported substitutions and deletions applied."""
    phones = (phone for syllable in word.syllables for phone in syllable.phones)
    return codes_of(filter(None, (phone.phone if phone.heard is None else phone.heard for phone in phones)))
