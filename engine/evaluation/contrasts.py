"""Near swaps, averaged over contrasts so that common easy ones cannot hide the rest.

An English word is swapped for another word of the dictionary. Elsewhere one phone or tone of the word's
pronunciation is changed, whether or not that makes a word.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.acoustic.inventory import inventory_of
from engine.evaluation.changed_texts import swap_sites
from engine.evaluation.figures import Column, mean
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric, is_flagged
from engine.languages import checked_language
from engine.result import Word
from engine.text.frontend import read_text
from engine.text.script import Pronunciation, Script, WrittenWord

_WORDS_FOR_EACH_SWAP = 17
"""A paragraph has a few swaps at once, far apart. A sentence has one."""
_TRIES = {"en": 2, "": 6}
_PARAGRAPH_TRIES = 8


def mean_of_groups(values: Column, groups: Column) -> float:
    _, index = np.unique(groups, return_inverse=True)
    return mean(np.bincount(index, values) / np.bincount(index))


_NEAR = ProbeMetric("Near swaps flagged, mean over contrasts", mean_of_groups, lists_worst=True)
_TONES = ProbeMetric("Tone swaps flagged, mean over contrasts", mean_of_groups)
_NAMED = ProbeMetric("Flagged near swaps that name the sound or tone said")
_TAP_AND_TRILL = ProbeMetric("Swaps of the tap and the trill flagged, mean of both ways", mean_of_groups)


@dataclass(frozen=True)
class _NearSwap:
    """The text gets `word` at `index`, whose phone or tone number `at` is `expected`, and not `said`."""

    index: int
    word: WrittenWord
    at: int
    expected: str | int
    said: str | int
    position: str = ""

    @property
    def contrast(self) -> str:
        return f"{self.said} for {self.expected}{self.position}"


def contrast_probe(context: ProbeContext) -> Iterator[Observation]:
    """Draws contrasts evenly from those that the text allows. In English each position is a contrast."""
    script = context.script
    if script.is_english:
        tries = _PARAGRAPH_TRIES if len(script.words) > 2 * _WORDS_FOR_EACH_SWAP else _TRIES["en"]
        kinds = [(_NEAR, _english_swaps(context), tries + 2 * (len(script.words) == 1))]
    else:
        kinds = [(_NEAR, _phone_swaps(script), _TRIES[""]), (_TONES, _tone_swaps(script), _TRIES[""] // 2)]
    for metric, swaps, tries in kinds:
        for batch in _draw(context, list(swaps), tries):
            words = list(script.words)
            for swap in batch:
                words[swap.index] = swap.word
            result = context.assess_script(replace(script, words=tuple(words)))
            for swap in batch:
                # A refusal shows the learner no error, so it counts as a miss.
                flagged = bool(result.words) and is_flagged(result.words[swap.index])
                yield metric, flagged, swap.contrast
                if flagged:
                    yield _NAMED, _heard(result.words[swap.index], swap) == swap.said
                if {swap.said, swap.expected} == {"ɾ", "r"}:
                    yield _TAP_AND_TRILL, flagged, swap.contrast


def _draw(context: ProbeContext, swaps: list[_NearSwap], tries: int) -> Iterator[list[_NearSwap]]:
    by_contrast = defaultdict(list)
    for swap in swaps:
        by_contrast[swap.contrast].append(swap)
    groups = list(by_contrast.values())
    waiting = [
        groups[at][context.rng.integers(len(groups[at]))] for at in context.rng.permutation(len(groups))
    ]
    size = max(1, len(context.script.words) // _WORDS_FOR_EACH_SWAP) if context.script.is_english else 1
    for _ in range(tries):
        batch: list[_NearSwap] = []
        for swap in waiting:
            if len(batch) < size and all(abs(swap.index - other.index) > 3 for other in batch):
                batch.append(swap)
        waiting = [swap for swap in waiting if all(swap is not other for other in batch)]
        if batch:
            yield batch


def _english_swaps(context: ProbeContext) -> Iterator[_NearSwap]:
    for site in swap_sites(context):
        written = context.script.words[site.index]
        for swap in (each for each in site.swaps if each.is_near):
            changed = list(site.phones)
            changed[swap.position] = changed[swap.position].replace(swap.said, swap.expected)
            (other,) = read_text(swap.word, phones=[changed] if context.row.phones else None).words
            position = {0: ", initial", len(changed) - 1: ", final"}.get(swap.position, ", medial")
            word = replace(written, text=other.text, pronunciations=other.pronunciations)
            yield _NearSwap(site.index, word, swap.position, swap.expected, swap.said, position)


def _phone_swaps(script: Script) -> Iterator[_NearSwap]:
    """Only a phone that all of a word's accepted readings share is changed, in all of them."""
    near = inventory_of(checked_language(script.language) or "").near_pairs
    for index, word in enumerate(script.words):
        usual = word.pronunciations[0].phones
        for at, said in enumerate(usual):
            places = [_same_place(usual, at, each.phones) for each in word.pronunciations]
            for expected in (
                one for one, other in near if other == said and one not in usual[max(at - 1, 0) : at + 2]
            ):
                if all(place is not None for place in places):
                    changed = (
                        with_phone(each, place or 0, expected)
                        for each, place in zip(word.pronunciations, places, strict=True)
                    )
                    yield _NearSwap(index, replace(word, pronunciations=tuple(changed)), at, expected, said)


def _same_place(usual: tuple[str, ...], at: int, other: tuple[str, ...]) -> int | None:
    places = [place for place, phone in enumerate(other) if phone == usual[at]]
    return places[usual[:at].count(usual[at])] if len(places) == usual.count(usual[at]) else None


def with_phone(pronunciation: Pronunciation, at: int, phone: str) -> Pronunciation:
    syllables = []
    for syllable in pronunciation.syllables:
        phones = tuple(phone if place == at else each for place, each in enumerate(syllable.phones))
        syllables.append(replace(syllable, phones=phones))
        at -= len(phones)
    return replace(pronunciation, syllables=tuple(syllables))


def _tone_swaps(script: Script) -> Iterator[_NearSwap]:
    for index, word in enumerate(script.words):
        usual = word.pronunciations[0]
        for at, syllable in enumerate(usual.syllables):
            accepted = {each.syllables[at].tone for each in word.pronunciations if at < len(each.syllables)}
            for tone in sorted({1, 2, 3, 4} - accepted) if syllable.tone in (1, 2, 3, 4) else ():
                syllables = (*usual.syllables[:at], replace(syllable, tone=tone), *usual.syllables[at + 1 :])
                changed = replace(word, pronunciations=(replace(usual, syllables=syllables),))
                yield _NearSwap(index, changed, at, tone, syllable.tone or 0)


def _heard(word: Word, swap: _NearSwap) -> str | int | None:
    if isinstance(swap.expected, int):
        tone = word.syllables[swap.at].tone
        return tone.heard if tone else None
    phones = [
        (at, phone)
        for at, phone in enumerate(each for syllable in word.syllables for each in syllable.phones)
    ]
    alike = [(abs(at - swap.at), at) for at, phone in phones if phone.phone == swap.expected]
    return phones[min(alike)[1]][1].heard if alike else None
