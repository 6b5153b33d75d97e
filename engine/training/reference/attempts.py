"""Train recordings as attempts with known marks: as they were read, in other rooms, and spliced."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from engine.acoustic.codes import to_codes
from engine.acoustic.hearing import Hearing, Voice
from engine.arrays import Floats
from engine.audio.clock import FRAME_SAMPLES, to_frames
from engine.audio.recording import PEAK
from engine.reference.timing import Layout
from engine.training.reference.splices import LONG_SYLLABLE_SECONDS, splice
from engine.training.reference.spoken import seeded_subset
from engine.training.rooms import any_room, change_speed
from engine.training.takes import FeatureCache, Take
from engine.training.transcripts import Transcript

Transcribed: TypeAlias = tuple[Take, Transcript]

SUBSETS = {"speechocean762": 1200, "librispeech": 150, "arctic": 240, "commands": 240}
"""How many takes of each train part are used. Speaking their references costs more than all else here."""
_LONGEST_AUDIOBOOK_SECONDS = 8
_GOOD_LEARNER = 9
_SPLICED_MARK = 20.0
_SENTENCE_MARKS = ("total", "accuracy", "fluency", "prosodic")


@dataclass(frozen=True)
class Attempt:
    """`spliced` is the word and the syllable in it that was replaced, if any."""

    take: Take
    spliced: tuple[int, int] | None = None

    def word_marks(self, layout: Layout) -> Floats:
        """From 0 to 100. A native's words are taken to be faultless."""
        marks = np.full(len(layout.pronunciations), 100, np.float32)
        if self.take.is_learner:
            marks[:] = [10 * word["accuracy"] for word in self.take.row.fields["words"]]
        if self.spliced:
            marks[self.spliced[0]] = _SPLICED_MARK
        return marks

    def syllable_marks(self, layout: Layout) -> Floats:
        """The syllable with the worst phone gets its word's mark. The others lose as their phones do."""
        losses = np.zeros(layout.first_syllable[-1], np.float32)
        if self.take.is_learner:
            phones = np.concatenate([word["phone_accuracy"] for word in self.take.row.fields["words"]])
            losses[:] = 2 - np.minimum.reduceat(phones, layout.first_phone[:-1])
        if self.spliced:
            syllables = layout.syllables(self.spliced[0])
            losses[min(syllables.start + self.spliced[1], syllables.stop - 1)] = np.inf
        losses, owner = np.clip(losses, 0.01, 100), layout.word_of_syllable
        shares = losses / np.maximum.reduceat(losses, layout.first_syllable[:-1])[owner]
        marks: Floats = 100 - shares * (100 - self.word_marks(layout)[owner])
        return marks

    def reading_marks(self) -> Floats:
        """Overall, accuracy, fluency and prosody, or NaN where nobody knows."""
        scores = self.take.row.fields.get("scores")
        marks = np.array([10 * scores[name] if scores else 100 for name in _SENTENCE_MARKS], np.float32)
        return marks * np.float32(np.nan if self.spliced else 1)


def hearing_of(take: Take) -> Hearing:
    samples = take.samples()
    return Hearing(samples, take.encoding(), Voice.of(samples))


def chosen_takes(transcribed: Sequence[Transcribed]) -> list[Transcribed]:
    corpora = defaultdict(list)
    for take, transcript in transcribed:
        is_long = take.corpus == "librispeech" and take.row.fields["seconds"] > _LONGEST_AUDIOBOOK_SECONDS
        if not take.altered and not is_long:
            corpora[take.corpus].append((take, transcript))
    subsets = (
        seeded_subset(corpora[name], count, lambda each: each[0].row.id) for name, count in SUBSETS.items()
    )
    return [each for subset in subsets for each in subset]


def attempts_of(chosen: Sequence[Transcribed], cache: FeatureCache) -> Iterator[list[Attempt]]:
    """For each take, itself and, where it was well said, its changed copies."""
    rng, by_speaker = np.random.default_rng(0), defaultdict(list)
    for take, transcript in chosen:
        by_speaker[take.corpus, take.speaker].append((take, transcript))
    for take, transcript in chosen:
        attempts = [Attempt(take)]
        if not take.is_learner:
            sound = any_room(change_speed(take.samples(), int(rng.integers(80, 126))), rng)
            attempts.append(Attempt(_copy(take, sound, cache)))
        if not take.is_learner or take.row.fields["scores"]["accuracy"] >= _GOOD_LEARNER:
            donors = [
                each for each in by_speaker[take.corpus, take.speaker] if each[0].row.text != take.row.text
            ]
            attempts += _spliced((take, transcript), donors, cache, rng)
        yield attempts


def _copy(take: Take, sound: Floats, cache: FeatureCache) -> Take:
    return replace(take, stem=cache.store(sound * (PEAK / np.abs(sound).max())), altered=True)


def _spliced(
    own: Transcribed, donors: Sequence[Transcribed], cache: FeatureCache, rng: Generator
) -> Iterator[Attempt]:
    places = list(_long_syllables(*own))
    if donors and places and len(own[1].words) > 1:
        donor = donors[int(rng.integers(len(donors)))]
        word, syllable, phones, place = places[rng.integers(len(places))]
        if pieces := [piece for *_, others, piece in _long_syllables(*donor) if others != phones]:
            sound = splice(own[0].samples(), place, donor[0].samples()[pieces[rng.integers(len(pieces))]])
            yield Attempt(_copy(own[0], sound, cache), (word, syllable))


def _long_syllables(take: Take, transcript: Transcript) -> Iterator[tuple[int, int, tuple[str, ...], slice]]:
    """The word's place, the syllable's place in it, its phones and its samples."""
    for index, (word, codes, edges) in enumerate(
        zip(take.script().words, transcript.words, transcript.edges, strict=True)
    ):
        said = next(each for each in word.pronunciations if to_codes(each.phones) == codes)
        cuts = edges[Layout((said,)).first_phone].tolist()
        for place, (start, end) in enumerate(pairwise(cuts)):
            if end - start >= to_frames(LONG_SYLLABLE_SECONDS):
                yield (
                    index,
                    place,
                    said.syllables[place].phones,
                    slice(start * FRAME_SAMPLES, end * FRAME_SAMPLES),
                )
