"""The train parts' recordings, each with references that say the same text."""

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
from engine.training.data.synthesis_cache import CachedVoices
from engine.training.data.utterances import FeatureCache, Utterance
from engine.training.reference.attempts import (
    AlignedUtterance,
    LabelledAttempt,
    labelled_attempts,
    load_features,
    select_utterances,
)

_READ_BY_SEVERAL = ("arctic", "commands")

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class ReferenceTrainingItem:
    """One text. `guide` is eSpeak NG's reading, and `teacher` another person's or, failing that, Piper's."""

    attempts: Sequence[LabelledAttempt]
    teacher: Utterance
    guide: Utterance
    guide_timing: Segmentation

    @property
    def take(self) -> Utterance:
        return self.attempts[0].take

    def templates(self, space: FeatureSpace) -> Iterator[tuple[Utterance, Template]]:
        """The guide, and the teacher as timed by it. The phone scorer has no part in this."""
        guide = Template.of(load_features(self.guide), self.guide_timing, space, is_mechanical=True)
        yield self.guide, guide
        hearing = load_features(self.teacher)
        if found := warp(guide, space.frames(hearing), space, said=guide.timing.said):
            yield self.teacher, Template.of(hearing, found.timing, space)


def build_items(
    transcribed: Sequence[AlignedUtterance], voices: CachedVoices, cache: FeatureCache
) -> list[ReferenceTrainingItem]:
    rng, readers = np.random.default_rng(0), defaultdict(list)
    for take, _ in transcribed:
        if take.corpus in _READ_BY_SEVERAL and not take.altered:
            readers[take.corpus, take.row.text].append(take)
    chosen = select_utterances(transcribed)
    logger.info("Speaking references for %d recordings", len(chosen))
    names = neural_voices(chosen[0][0].script())
    for turn, name in enumerate(names):
        theirs = [take for take, _ in chosen if _voice_index(take.row.id) == turn]
        voices.learn((take.script() for take in theirs), turn)
        voices.learn((take.script() for take in theirs if take.corpus not in _READ_BY_SEVERAL), name)

    def spoken(take: Utterance, recording: Recording) -> Utterance:
        return replace(take, stem=cache.store(recording.samples))

    lessons = []
    for attempts in labelled_attempts(chosen, cache):
        take = attempts[0].take
        script, turn = take.script(), _voice_index(take.row.id)
        others = [other for other in readers[take.corpus, take.row.text] if other.speaker != take.speaker]
        if others:
            teacher = others[rng.integers(len(others))]
        else:
            teacher = spoken(take, recording_from(voices.neural(script, names[turn])))
        samples, events = voices.formant(script, turn)
        recording, layout = recording_from(samples), TextLayout.usual(script)
        lessons.append(
            ReferenceTrainingItem(
                attempts, teacher, spoken(take, recording), espeak_segmentation(events, layout, recording)
            )
        )
    return lessons


def _voice_index(name: object) -> int:
    """Which of two voices speaks for the recording of this name. They share the work about evenly."""
    return ord(str(name)[-1]) % 2
