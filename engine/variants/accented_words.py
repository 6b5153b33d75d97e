"""Tells a word that was said with an accent from another word (Babu 2015, section 3)."""

from collections.abc import Sequence
from dataclasses import replace

from engine.result import Word
from engine.text.amendments import headword
from engine.text.script import Script, WrittenWord
from engine.variants.model import VariantModel
from engine.variants.phone_warping import PhoneCodes, codes_of

_NAMING_SHARE = 0.5
"""Of the critical distance. Nearly any short run of sounds is within the whole of it from some word."""


def label_accented_words(words: Sequence[Word], script: Script, model: VariantModel) -> list[Word]:
    """An English result, with `accented` or `sounded_like` on the fair and wrong words that are either."""
    return [_label_word(word, written, model) for word, written in zip(words, script.words, strict=True)]


def _label_word(word: Word, written: WrittenWord, model: VariantModel) -> Word:
    if word.verdict not in ("fair", "wrong") or not (said := _recognised_phones(word)):
        return word
    warp = model.warp
    distance = min(warp.distance(said, codes_of(each.phones)) for each in written.pronunciations)
    is_variant = distance <= warp.critical
    is_accent = is_variant and not word.guessed  # A guess is as likely to be at fault as the reader.
    if distance == 0:  # It fell short in no way that the recogniser could put a name to.
        return replace(word, accented=is_accent and word.verdict == "fair")
    # A variant stays this word unless it has the very sounds of another: “tink” is not “pink”.
    reach = 0 if is_variant else _NAMING_SHARE * warp.critical
    others = model.everyday.nearest(said, warp, within=reach, most=1)
    if others and headword(others[0].word) != headword(word.text):
        # Of a fair word the scorer is too unsure to name another, and yet it may be no accent.
        return word if word.verdict == "fair" else replace(word, sounded_like=others[0].word)
    return replace(word, accented=is_accent)


def _recognised_phones(word: Word) -> PhoneCodes:
    phones = (phone for syllable in word.syllables for phone in syllable.phones)
    return codes_of(filter(None, (phone.phone if phone.heard is None else phone.heard for phone in phones)))
