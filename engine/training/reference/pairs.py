"""The train parts' recordings, each with references that say the same text."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.audio.recording import Recording, recording_from
from engine.reference.guide import guide_timing
from engine.reference.synthetic import neural_voices
from engine.reference.template import Template
from engine.reference.timing import Layout, Timing
from engine.scoring.dtw.spaces import Space
from engine.scoring.dtw.warping import warp
from engine.training.reference.attempts import Attempt, Transcribed, attempts_of, chosen_takes, hearing_of
from engine.training.reference.spoken import CachedVoices
from engine.training.takes import FeatureCache, Take

_READ_BY_SEVERAL = ("arctic", "commands")

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Lesson:
    """One text. `guide` is eSpeak NG's reading, and `teacher` another person's or, failing that, Piper's."""

    attempts: Sequence[Attempt]
    teacher: Take
    guide: Take
    guide_timing: Timing

    @property
    def take(self) -> Take:
        return self.attempts[0].take

    def templates(self, space: Space) -> Iterator[tuple[Take, Template]]:
        """The guide, and the teacher as timed by it. The phone scorer has no part in this."""
        guide = Template.of(hearing_of(self.guide), self.guide_timing, space, is_mechanical=True)
        yield self.guide, guide
        hearing = hearing_of(self.teacher)
        if found := warp(guide, space.frames(hearing), space, said=guide.timing.said):
            yield self.teacher, Template.of(hearing, found.timing, space)


def make_lessons(
    transcribed: Sequence[Transcribed], voices: CachedVoices, cache: FeatureCache
) -> list[Lesson]:
    rng, readers = np.random.default_rng(0), defaultdict(list)
    for take, _ in transcribed:
        if take.corpus in _READ_BY_SEVERAL and not take.altered:
            readers[take.corpus, take.row.text].append(take)
    chosen = chosen_takes(transcribed)
    logger.info("Speaking references for %d recordings", len(chosen))
    names = neural_voices(chosen[0][0].script())
    for turn, name in enumerate(names):
        theirs = [take for take, _ in chosen if voice_turn(take.row.id) == turn]
        voices.learn((take.script() for take in theirs), turn)
        voices.learn((take.script() for take in theirs if take.corpus not in _READ_BY_SEVERAL), name)

    def spoken(take: Take, recording: Recording) -> Take:
        return replace(take, stem=cache.store(recording.samples))

    lessons = []
    for attempts in attempts_of(chosen, cache):
        take = attempts[0].take
        script, turn = take.script(), voice_turn(take.row.id)
        others = [other for other in readers[take.corpus, take.row.text] if other.speaker != take.speaker]
        if others:
            teacher = others[rng.integers(len(others))]
        else:
            teacher = spoken(take, recording_from(voices.neural(script, names[turn])))
        samples, events = voices.formant(script, turn)
        recording, layout = recording_from(samples), Layout.usual(script)
        lessons.append(
            Lesson(attempts, teacher, spoken(take, recording), guide_timing(events, layout, recording))
        )
    return lessons


def voice_turn(name: object) -> int:
    """Which of two voices speaks for the recording of this name. They share the work about evenly."""
    return ord(str(name)[-1]) % 2
