"""Labelled attempts from the train parts: original, augmented, and with a spliced syllable."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from engine.acoustic.codes import to_codes
from engine.acoustic.segmentation import TextLayout
from engine.arrays import Floats
from engine.audio.augmentation import change_speed, random_channel
from engine.audio.recording import PEAK
from engine.audio.timebase import FRAME_SAMPLES, to_frames
from engine.training.data.corpora import SENTENCE_LABELS, seeded_subset
from engine.training.data.flat_start import AlignedUtterance, PhoneSegmentation
from engine.training.data.splices import LONG_SYLLABLE_SECONDS, splice
from engine.training.data.utterances import FeatureCache, Utterance

_SUBSET_SIZES = {"speechocean762": 600, "librispeech": 50, "arctic": 120, "commands": 200}
"""Utterances used from each corpus. Synthesising their references is the main cost of this step."""
_LONGEST_AUDIOBOOK_SECONDS = 8
_GOOD_LEARNER = 9
_SPLICED_LABEL = 20.0


@dataclass(frozen=True)
class LabelledAttempt:
    """An utterance with target scores. `spliced` is the (word, syllable) that was replaced, if any."""

    utterance: Utterance
    spliced: tuple[int, int] | None = None

    def word_labels(self, layout: TextLayout) -> Floats:
        """Each word's target score, from 0 to 100. A native's words get 100."""
        labels = np.full(len(layout.pronunciations), 100, np.float32)
        if self.utterance.is_learner:
            labels[:] = [10 * word["accuracy"] for word in self.utterance.row.fields["words"]]
        if self.spliced:
            labels[self.spliced[0]] = _SPLICED_LABEL
        return labels

    def syllable_labels(self, layout: TextLayout) -> Floats:
        """Each syllable's target score, from 0 to 100.

        The syllable with the worst phone gets its word's label. The others lose in proportion to their own
        worst phone.
        """
        losses = np.zeros(layout.first_syllable[-1], np.float32)
        if self.utterance.is_learner:
            phones = np.concatenate([word["phone_accuracy"] for word in self.utterance.row.fields["words"]])
            losses[:] = 2 - np.minimum.reduceat(phones, layout.first_phone[:-1])
        if self.spliced:
            syllables = layout.syllables(self.spliced[0])
            losses[min(syllables.start + self.spliced[1], syllables.stop - 1)] = np.inf
        losses, word_index = np.clip(losses, 0.01, 100), layout.word_of_syllable
        shares = losses / np.maximum.reduceat(losses, layout.first_syllable[:-1])[word_index]
        labels: Floats = 100 - shares * (100 - self.word_labels(layout)[word_index])
        return labels

    def sentence_labels(self) -> Floats:
        """Overall, accuracy, fluency and prosody targets from 0 to 100, or NaN for a spliced attempt."""
        scores = self.utterance.row.fields.get("scores")
        labels = np.array([10 * scores[name] if scores else 100 for name in SENTENCE_LABELS], np.float32)
        return labels * np.float32(np.nan if self.spliced else 1)


def english_only(aligned: Sequence[AlignedUtterance]) -> list[AlignedUtterance]:
    """The English utterances, less those whose speakers state an accent from outside North America."""
    return [
        (utterance, segmentation)
        for utterance, segmentation in aligned
        if utterance.row.language.partition("-")[0] == "en"
        and utterance.row.fields.get("accent", "usa") in ("usa", "canada")
    ]


def select_utterances(aligned: Sequence[AlignedUtterance]) -> list[AlignedUtterance]:
    """A deterministic sample of each corpus, without augmented copies or long audiobook clips."""
    corpora = defaultdict(list)
    for utterance, segmentation in aligned:
        is_long = (
            utterance.corpus == "librispeech" and utterance.row.fields["seconds"] > _LONGEST_AUDIOBOOK_SECONDS
        )
        if not utterance.augmented and not is_long:
            corpora[utterance.corpus].append((utterance, segmentation))
    subsets = (
        seeded_subset(corpora[name], count, lambda each: each[0].row.id)
        for name, count in _SUBSET_SIZES.items()
    )
    return [each for subset in subsets for each in subset]


def labelled_attempts(
    chosen: Sequence[AlignedUtterance], cache: FeatureCache
) -> Iterator[list[LabelledAttempt]]:
    """Yield the attempts made from each utterance.

    They are the original, an augmented copy unless it is a learner's, and a splice if it is well spoken.
    """
    rng, by_speaker = np.random.default_rng(0), defaultdict(list)
    for utterance, segmentation in chosen:
        by_speaker[utterance.corpus, utterance.speaker].append((utterance, segmentation))
    for utterance, segmentation in chosen:
        attempts = [LabelledAttempt(utterance)]
        if not utterance.is_learner:
            samples = random_channel(change_speed(utterance.samples(), int(rng.integers(80, 126))), rng)
            attempts.append(LabelledAttempt(_copy(utterance, samples, cache)))
        if not utterance.is_learner or utterance.row.fields["scores"]["accuracy"] >= _GOOD_LEARNER:
            donors = [
                each
                for each in by_speaker[utterance.corpus, utterance.speaker]
                if each[0].row.text != utterance.row.text
            ]
            attempts += _spliced((utterance, segmentation), donors, cache, rng)
        yield attempts


def _copy(utterance: Utterance, samples: Floats, cache: FeatureCache) -> Utterance:
    return replace(utterance, stem=cache.store(samples * (PEAK / np.abs(samples).max())), augmented=True)


def _spliced(
    own: AlignedUtterance, donors: Sequence[AlignedUtterance], cache: FeatureCache, rng: Generator
) -> Iterator[LabelledAttempt]:
    places = list(_long_syllables(*own))
    if donors and places and len(own[1].words) > 1:
        donor = donors[int(rng.integers(len(donors)))]
        word, syllable, phones, place = places[rng.integers(len(places))]
        if pieces := [piece for *_, others, piece in _long_syllables(*donor) if others != phones]:
            samples = splice(own[0].samples(), place, donor[0].samples()[pieces[rng.integers(len(pieces))]])
            yield LabelledAttempt(_copy(own[0], samples, cache), (word, syllable))


def _long_syllables(
    utterance: Utterance, segmentation: PhoneSegmentation
) -> Iterator[tuple[int, int, tuple[str, ...], slice]]:
    """Yield (word index, syllable index, phones, sample range) of each syllable long enough to splice."""
    for index, (word, codes, edges) in enumerate(
        zip(utterance.script().words, segmentation.words, segmentation.edges, strict=True)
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
