"""Items made from the train parts, filled out as a teacher's would be, with attempts by other speakers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Samples
from engine.audio.augmentation import change_speed, random_channel
from engine.audio.decode import AudioSource
from engine.audio.recording import PEAK, Recording, recording_from
from engine.audio.timebase import SAMPLE_RATE
from engine.errors import Refusal
from engine.preparation.preparer import ItemPreparer
from engine.scoring.dtw.scorer import DtwScorer, match_all
from engine.scoring.exemplars import ExampleReading, WordSpans
from engine.scoring.phone.scorer import PhoneScorer
from engine.synthesis.stand_ins import neural_voices
from engine.training.data.corpora import LEARNER_CORPUS, seeded_subset
from engine.training.data.synthesis_cache import CachedVoices
from engine.training.data.utterances import Utterance

_LEARNER_TEXTS, _ARCTIC_TEXTS = 150, 40
_COMMAND_REFERENCES = (0, 1, 1, 2, 3, 5, 8, 12, 20, 30)
"""One count for each of the commonest words."""
_COMMAND_ATTEMPTS = 15


@dataclass(frozen=True)
class CalibrationPlan:
    """`references` are recordings of the attempts' text. `by_phones` is whether the English model is on."""

    attempts: Sequence[Utterance]
    references: Sequence[Samples]
    by_phones: bool


@dataclass(frozen=True)
class SegmentedAttempt:
    take: Utterance
    hearing: UtteranceFeatures
    words: Sequence[WordSpans]


@dataclass(frozen=True)
class CalibrationItem:
    examples: Sequence[ExampleReading]
    attempts: Sequence[SegmentedAttempt]


def plan_items(takes: Sequence[Utterance], voices: CachedVoices, rng: Generator) -> list[CalibrationPlan]:
    """Nobody recorded the learners' texts, so there a Piper voice is the teacher."""
    readers: dict[str, dict[str, list[Utterance]]] = defaultdict(lambda: defaultdict(list))
    for take in takes:
        readers[take.corpus][take.row.text].append(take)
    learners = seeded_subset((take for take in takes if take.corpus == LEARNER_CORPUS), _LEARNER_TEXTS, _id)
    sentences = seeded_subset(readers["arctic"].values(), _ARCTIC_TEXTS, lambda same: same[0].row.text)
    words = sorted(readers["commands"].values(), key=len, reverse=True)[: len(_COMMAND_REFERENCES)]
    scripts = [take.script() for take in (*learners, *(same[0] for same in (*sentences, *words)))]
    names = neural_voices(scripts[0])
    for variant, name in enumerate(names):
        voices.learn(scripts, variant)
        voices.learn(scripts, name)

    plans = []
    for number, take in enumerate(learners):
        teacher = recording_from(voices.neural(take.script(), names[number % len(names)])).samples
        plans.append(CalibrationPlan([take], [] if number % 5 == 0 else [teacher], by_phones=number % 5 > 1))
    counts = [(1, 0, 1, 2)[number % 4] for number in range(len(sentences))]
    for same, count in zip([*sentences, *words], [*counts, *_COMMAND_REFERENCES], strict=True):
        shuffled = [same[index] for index in rng.permutation(len(same))]
        teachers = {take.speaker for take in shuffled[:count]}
        attempts = [take for take in shuffled if take.speaker not in teachers][:_COMMAND_ATTEMPTS]
        references = [take.samples() for take in shuffled[:count]]
        plans.append(CalibrationPlan(attempts, references, by_phones=count > 0 and rng.random() < 0.6))
    # In a small corpus the teachers may be all the speakers that there are.
    return [plan for plan in plans if plan.attempts]


def _id(take: Utterance) -> object:
    return take.row.id


class CalibrationItemBuilder:
    """Prepares lessons and times their attempts with the product's own code."""

    def __init__(self, weights: Path, encoder: Encoder, voices: CachedVoices) -> None:
        self._encoder, self._phones, self._comparer = encoder, PhoneScorer(weights), DtwScorer.load(weights)
        self._preparer = ItemPreparer(
            listen=self._listen,
            encoder=encoder,
            phones=self._phones,
            comparer=self._comparer,
            checks=(),
            voices=voices,
            model_version="",
        )

    def lessons(self, plans: Sequence[CalibrationPlan], rng: Generator) -> Iterator[CalibrationItem]:
        """A plan whose reference is refused is left out.

        One with a single reference comes again without the synthetic voices, as in a language that has none.
        """
        for plan in plans:
            with suppress(Refusal):
                lesson = self._lesson(plan, rng)
                yield lesson
                if len(plan.references) == 1 and not plan.by_phones:
                    yield replace(
                        lesson, examples=[each for each in lesson.examples if each.origin == "real"]
                    )

    def _lesson(self, plan: CalibrationPlan, rng: Generator) -> CalibrationItem:
        script = plan.attempts[0].script()
        preparer = self._preparer if plan.by_phones else replace(self._preparer, phones=None)
        item, examples = preparer.gather(script, [samples.tobytes() for samples in plan.references])
        attempts = []
        for take in plan.attempts:
            hearing = UtteranceFeatures.of(_augment_studio_speech(take, rng), self._encoder)
            if plan.by_phones:
                with suppress(Refusal):
                    judged = self._phones.judge(hearing, script).words
                    words = [WordSpans(word.index, word.syllable_spans, word.phone_spans) for word in judged]
                    attempts.append(SegmentedAttempt(take, hearing, words))
            elif matches := match_all(item.templates, hearing, self._comparer.space):
                attempts.append(SegmentedAttempt(take, hearing, matches[0].warp.timing.spans()))
        # A Piper voice that plays the teacher must not count again as itself.
        others = [
            each
            for each in examples[1:]
            if not np.array_equal(each.hearing.samples, examples[0].hearing.samples)
        ]
        return CalibrationItem([examples[0], *others], attempts)

    def _listen(self, source: AudioSource) -> tuple[Recording, UtteranceFeatures]:
        assert isinstance(source, bytes), "references are passed as their samples' bytes"
        samples = np.frombuffer(source, np.float32)
        return Recording(samples, 0.0, len(samples) / SAMPLE_RATE), UtteranceFeatures.of(
            samples, self._encoder
        )


def _augment_studio_speech(take: Utterance, rng: Generator) -> Samples:
    """Half of the studio's recordings get another throat and room, as the other corpora have of their own."""
    if take.corpus != "arctic" or rng.random() < 0.5:
        return take.samples()
    sound = random_channel(change_speed(take.samples(), int(rng.integers(90, 116))), rng)
    levelled: Samples = sound * (PEAK / np.abs(sound).max())
    return levelled
