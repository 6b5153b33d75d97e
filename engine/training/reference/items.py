"""Training items for the reference scorers: attempts paired with references of the same text."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.acoustic.segmentation import Segmentation, TextLayout
from engine.audio.recording import Recording, recording_from
from engine.preparation.espeak_alignment import espeak_segmentation
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.dtw.warping import warp
from engine.synthesis.stand_ins import neural_voices
from engine.training.data.flat_start import AlignedUtterance
from engine.training.data.synthesis_cache import CachedVoices
from engine.training.data.utterances import FeatureCache, Utterance
from engine.training.reference.attempts import LabelledAttempt, labelled_attempts, select_utterances

_READ_BY_SEVERAL = ("arctic", "commands")

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class ReferenceTrainingItem:
    """The attempts at one text, and its two references.

    `guide` is eSpeak NG's reading, with the boundaries that it reports. `teacher` is another speaker's
    reading, or else Piper's.
    """

    attempts: Sequence[LabelledAttempt]
    teacher: Utterance
    guide: Utterance
    guide_timing: Segmentation

    @property
    def utterance(self) -> Utterance:
        return self.attempts[0].utterance

    def templates(self, space: FeatureSpace) -> Iterator[tuple[Utterance, Template]]:
        """DTW templates of both references.

        The teacher's recording is segmented by DTW to the guide, without the phone scorer.
        """
        guide = Template.of(self.guide.features(), self.guide_timing, space, is_espeak=True)
        yield self.guide, guide
        features = self.teacher.features()
        if alignment := warp(guide, space.frames(features), space, said=guide.segmentation.said):
            yield self.teacher, Template.of(features, alignment.segmentation, space)


def build_items(
    aligned: Sequence[AlignedUtterance], voices: CachedVoices, cache: FeatureCache
) -> list[ReferenceTrainingItem]:
    """An item for each selected utterance, with synthetic references where they are needed."""
    rng, readers = np.random.default_rng(0), defaultdict(list)
    for utterance, _ in aligned:
        if utterance.corpus in _READ_BY_SEVERAL and not utterance.augmented:
            readers[utterance.corpus, utterance.row.text].append(utterance)
    chosen = select_utterances(aligned)
    logger.info("Speaking references for %d recordings", len(chosen))
    names = neural_voices(chosen[0][0].script())
    for voice_index, name in enumerate(names):
        assigned = [utterance for utterance, _ in chosen if _voice_index(utterance.row.id) == voice_index]
        voices.synthesise((utterance.script() for utterance in assigned), voice_index)
        voices.synthesise(
            (utterance.script() for utterance in assigned if utterance.corpus not in _READ_BY_SEVERAL), name
        )

    def spoken(utterance: Utterance, recording: Recording) -> Utterance:
        return replace(utterance, stem=cache.store(recording.samples))

    items = []
    for attempts in labelled_attempts(chosen, cache):
        utterance = attempts[0].utterance
        script, voice_index = utterance.script(), _voice_index(utterance.row.id)
        others = [
            other
            for other in readers[utterance.corpus, utterance.row.text]
            if other.speaker != utterance.speaker
        ]
        if others:
            teacher = others[rng.integers(len(others))]
        else:
            teacher = spoken(utterance, recording_from(voices.neural(script, names[voice_index])))
        samples, events = voices.formant(script, voice_index)
        recording, layout = recording_from(samples), TextLayout.default(script)
        items.append(
            ReferenceTrainingItem(
                attempts,
                teacher,
                spoken(utterance, recording),
                espeak_segmentation(events, layout, recording),
            )
        )
    return items


def _voice_index(name: object) -> int:
    """Which of two voices reads the reference for the recording with this id. The split is about even."""
    return ord(str(name)[-1]) % 2
