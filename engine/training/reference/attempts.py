"""Train recordings as attempts with known marks: as they were read, in other rooms, and spliced."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from engine.acoustic.codes import to_codes
from engine.acoustic.features import ProsodyFeatures, UtteranceFeatures
from engine.acoustic.segmentation import TextLayout
from engine.arrays import Floats
from engine.audio.augmentation import change_speed, random_channel
from engine.audio.recording import PEAK
from engine.audio.timebase import FRAME_SAMPLES, to_frames
from engine.training.data.corpora import seeded_subset
from engine.training.data.flat_start import PhoneSegmentation
from engine.training.data.splices import LONG_SYLLABLE_SECONDS, splice
from engine.training.data.utterances import FeatureCache, Utterance

AlignedUtterance: TypeAlias = tuple[Utterance, PhoneSegmentation]

_SUBSET_SIZES = {"speechocean762": 1200, "librispeech": 150, "arctic": 240, "commands": 240}
"""How many takes of each train part are used. Speaking their references costs more than all else here."""
_LONGEST_AUDIOBOOK_SECONDS = 8
_GOOD_LEARNER = 9
_SPLICED_LABEL = 20.0
_SENTENCE_LABELS = ("total", "accuracy", "fluency", "prosodic")


@dataclass(frozen=True)
class LabelledAttempt:
    """`spliced` is the word and the syllable in it that was replaced, if any."""

    take: Utterance
    spliced: tuple[int, int] | None = None

    def word_marks(self, layout: TextLayout) -> Floats:
        """From 0 to 100. A native's words are taken to be faultless."""
        marks = np.full(len(layout.pronunciations), 100, np.float32)
        if self.take.is_learner:
            marks[:] = [10 * word["accuracy"] for word in self.take.row.fields["words"]]
        if self.spliced:
            marks[self.spliced[0]] = _SPLICED_LABEL
        return marks

    def syllable_marks(self, layout: TextLayout) -> Floats:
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
        marks = np.array([10 * scores[name] if scores else 100 for name in _SENTENCE_LABELS], np.float32)
        return marks * np.float32(np.nan if self.spliced else 1)


def load_features(take: Utterance) -> UtteranceFeatures:
    samples = take.samples()
    return UtteranceFeatures(samples, take.encoding(), ProsodyFeatures.of(samples))


def select_utterances(transcribed: Sequence[AlignedUtterance]) -> list[AlignedUtterance]:
    corpora = defaultdict(list)
    for take, transcript in transcribed:
        is_long = take.corpus == "librispeech" and take.row.fields["seconds"] > _LONGEST_AUDIOBOOK_SECONDS
        if not take.altered and not is_long:
            corpora[take.corpus].append((take, transcript))
    subsets = (
        seeded_subset(corpora[name], count, lambda each: each[0].row.id)
        for name, count in _SUBSET_SIZES.items()
    )
    return [each for subset in subsets for each in subset]


def labelled_attempts(
    chosen: Sequence[AlignedUtterance], cache: FeatureCache
) -> Iterator[list[LabelledAttempt]]:
    """For each take, itself and, where it was well said, its changed copies."""
    rng, by_speaker = np.random.default_rng(0), defaultdict(list)
    for take, transcript in chosen:
        by_speaker[take.corpus, take.speaker].append((take, transcript))
    for take, transcript in chosen:
        attempts = [LabelledAttempt(take)]
        if not take.is_learner:
            sound = random_channel(change_speed(take.samples(), int(rng.integers(80, 126))), rng)
            attempts.append(LabelledAttempt(_copy(take, sound, cache)))
        if not take.is_learner or take.row.fields["scores"]["accuracy"] >= _GOOD_LEARNER:
            donors = [
                each for each in by_speaker[take.corpus, take.speaker] if each[0].row.text != take.row.text
            ]
            attempts += _spliced((take, transcript), donors, cache, rng)
        yield attempts


def _copy(take: Utterance, sound: Floats, cache: FeatureCache) -> Utterance:
    return replace(take, stem=cache.store(sound * (PEAK / np.abs(sound).max())), altered=True)


def _spliced(
    own: AlignedUtterance, donors: Sequence[AlignedUtterance], cache: FeatureCache, rng: Generator
) -> Iterator[LabelledAttempt]:
    places = list(_long_syllables(*own))
    if donors and places and len(own[1].words) > 1:
        donor = donors[int(rng.integers(len(donors)))]
        word, syllable, phones, place = places[rng.integers(len(places))]
        if pieces := [piece for *_, others, piece in _long_syllables(*donor) if others != phones]:
            sound = splice(own[0].samples(), place, donor[0].samples()[pieces[rng.integers(len(pieces))]])
            yield LabelledAttempt(_copy(own[0], sound, cache), (word, syllable))


def _long_syllables(
    take: Utterance, transcript: PhoneSegmentation
) -> Iterator[tuple[int, int, tuple[str, ...], slice]]:
    """The word's place, the syllable's place in it, its phones and its samples."""
    for index, (word, codes, edges) in enumerate(
        zip(take.script().words, transcript.words, transcript.edges, strict=True)
    ):
        said = next(each for each in word.pronunciations if to_codes(each.phones) == codes)
        cuts = edges[TextLayout((said,)).first_phone].tolist()
        for place, (start, end) in enumerate(pairwise(cuts)):
            if end - start >= to_frames(LONG_SYLLABLE_SECONDS):
                yield (
                    index,
                    place,
                    said.syllables[place].phones,
                    slice(start * FRAME_SAMPLES, end * FRAME_SAMPLES),
                )
