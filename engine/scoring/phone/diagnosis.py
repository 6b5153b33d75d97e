"""Gathers what the phone scorer found about each word: its scores, and what was heard in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.acoustic.inventory import PhoneInventory, Rivalry
from engine.arrays import Floats, Integers
from engine.patterns import MAX_STRENGTH
from engine.result import FAIR_FROM, GOOD_FROM, Evidence, Leaning, Tone, round_score
from engine.scoring.phone.added_sounds import AddedPhone
from engine.scoring.phone.calibration import CalibratedScores
from engine.scoring.phone.evidence import GopEvidence
from engine.scoring.phone.leanings import RivalRatios, leaning_strengths
from engine.scoring.phone.substitutions import UNNAMED
from engine.scoring.phone.thresholds import LanguageThresholds
from engine.scoring.raw_scores import RawAddedSound, RawWord
from engine.text.script import Pronunciation

_SURE_FOREIGN_DOUBT = 2.0
"""The log-likelihood ratio above which a foreign sound is named in place of the nearest English one."""


@dataclass(frozen=True)
class SyllableFindings:
    """For each spoken syllable: its tone, if it has one, and a ceiling for what its phones do not show."""

    tones: Sequence[Tone | None]
    ceilings: Floats


def syllable_starts(evidence: GopEvidence) -> Integers:
    """The row of each spoken syllable's first phone, and then the number of rows."""
    sizes = (len(each.phones) for word in evidence.alignment.words for each in word.pronunciation.syllables)
    return np.cumsum([0, *sizes])


def syllable_of(added: AddedPhone, evidence: GopEvidence) -> int:
    """The spoken syllable that an added sound joins. Between two, a vowel joins the first."""
    word = evidence.alignment.words[added.word].phones
    row = word.start + added.before_phone - evidence.inventory.is_vowel[added.code]
    return (
        int(np.searchsorted(syllable_starts(evidence), np.clip(row, word.start, word.stop - 1), "right")) - 1
    )


def raw_words(
    evidence: GopEvidence,
    scores: CalibratedScores,
    heard: Integers,
    natives: LanguageThresholds,
    *,
    added: Sequence[AddedPhone],
    syllables: SyllableFindings,
    stressed: Sequence[int | None],
) -> tuple[RawWord, ...]:
    """`heard` is the detector's code for each phone, and `stressed` the strongest syllable of each word."""
    inventory, spans, starts = evidence.inventory, evidence.alignment.spans, syllable_starts(evidence)
    names, leanings = _heard_sounds(evidence, scores.phones, heard, natives)
    # A syllable is mostly as good as its weakest sound.
    weakest, total = (each.reduceat(scores.phones, starts[:-1]) for each in (np.minimum, np.add))
    by_phones = 0.8 * weakest + 0.2 * total / np.diff(starts).astype(np.float32)
    syllable_scores = np.minimum(by_phones, syllables.ceilings)
    syllable_spans = np.column_stack([spans[starts[:-1], 0], spans[starts[1:] - 1, 1]])
    homes = [syllable_of(each, evidence) for each in added]
    words, first = [], 0
    for place, word in enumerate(evidence.alignment.words):
        own = slice(first, first + len(word.pronunciation.syllables))
        readings = evidence.script.words[word.index].pronunciations
        sounds = tuple(
            RawAddedSound(
                home - first,
                int(word.phones.start + each.before_phone - starts[home]),
                *inventory.name(each.code),
                each.start,
                each.end,
            )
            for each, home in zip(added, homes, strict=True)
            if each.word == place
        )
        words.append(
            RawWord(
                index=word.index,
                pronunciation=_with_stress(word.pronunciation, readings, stressed[place]),
                score=float(scores.words[place]),
                evidence=Evidence(phones=round_score(scores.words[place])),
                syllable_spans=syllable_spans[own],
                syllable_scores=syllable_scores[own],
                syllable_evidence=tuple(Evidence(phones=round_score(each)) for each in syllable_scores[own]),
                phone_spans=spans[word.phones],
                phone_scores=scores.phones[word.phones],
                heard=tuple(name for name, _ in names[word.phones]),
                heard_ipa=tuple(ipa for _, ipa in names[word.phones]),
                leanings=tuple(leanings[word.phones]),
                added=sounds,
                tones=tuple(syllables.tones[own]),
                stressed=stressed[place],
            )
        )
        first = own.stop
    return tuple(words)


def _heard_sounds(
    evidence: GopEvidence, scores: Floats, heard: Integers, natives: LanguageThresholds
) -> tuple[list[tuple[str | None, str | None]], list[Leaning | None]]:
    """Each phone's `heard` and `heard_ipa`, and its leaning. One that is marked down leans to `heard`."""
    inventory, codes = evidence.inventory, evidence.alignment.codes
    ratios = RivalRatios.of(evidence)
    likeliest, doubts = ratios.doubts()
    is_foreign = (inventory.rivalry[codes, likeliest] == Rivalry.FOREIGN) & (doubts > _SURE_FOREIGN_DOUBT)
    heard = np.where(is_foreign, likeliest, heard)
    rivals, excess = ratios.doubts(natives.usual_ratios)
    strengths = leaning_strengths(excess, natives.native_doubts[codes, ratios.classes])
    is_named = (heard != UNNAMED) & (scores < GOOD_FROM)
    rivals = np.where(is_named, heard, rivals)
    strengths = np.where(is_named, np.maximum(strengths, MAX_STRENGTH - 1 - (scores >= FAIR_FROM)), strengths)
    names = [(None, None) if code == UNNAMED else inventory.name(code) for code in heard.tolist()]
    plausible = inventory.rivalry[codes, rivals] > Rivalry.REMOTE
    return list(names), [
        _leaning(inventory, *each)
        for each in zip(rivals.tolist(), (strengths * plausible).tolist(), strict=True)
    ]


def _leaning(inventory: PhoneInventory, code: int, strength: float) -> Leaning | None:
    if not strength:
        return None
    heard, ipa = inventory.name(code)
    return Leaning(heard=heard, heard_ipa=ipa, strength=round(strength, 1))


def _with_stress(
    said: Pronunciation, readings: tuple[Pronunciation, ...], stressed: int | None
) -> Pronunciation:
    """Of readings with the same sounds, as "an import" and "to import", the one stressed as it was heard."""
    if stressed is None:
        return said
    alike = (each for each in (said, *readings) if each.phones == said.phones)
    return next(
        (each for each in alike if stressed < len(each.syllables) and each.syllables[stressed].stress == 1),
        said,
    )
