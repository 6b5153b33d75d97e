"""Calibration items: lesson items prepared from the train parts, with attempts by other speakers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import WordSpans
from engine.arrays import Samples
from engine.audio.augmentation import change_speed, random_channel
from engine.audio.decode import AudioSource
from engine.audio.recording import PEAK, Recording, recording_from
from engine.audio.timebase import SAMPLE_RATE
from engine.errors import Refusal
from engine.preparation.item import PreparedItem
from engine.preparation.preparer import ItemPreparer
from engine.scoring.dtw.scorer import DtwScorer, match_all
from engine.scoring.exemplars import ExampleReading
from engine.scoring.phone.scorer import PhoneScorer
from engine.synthesis.stand_ins import neural_voices
from engine.training.data.corpora import LEARNER_CORPUS, seeded_subset
from engine.training.data.synthesis_cache import CachedVoices
from engine.training.data.utterances import Utterance

_LONE_TEXTS = {LEARNER_CORPUS: 70, "english-voices": 25, "librispeech": 10}
"""Texts from each corpus in which only one speaker reads each."""
_LONGEST_SECONDS = 7
_ARCTIC_TEXTS = 24
_COMMAND_REFERENCES = (0, 1, 1, 2, 3, 5, 8, 12, 20, 30)
"""The number of references for each of the commonest words of `commands`."""
_COMMAND_ATTEMPTS = 15


@dataclass(frozen=True)
class CalibrationPlan:
    """The recordings for one item: attempts, and references of the same text."""

    attempts: Sequence[Utterance]
    references: Sequence[Samples]
    use_phone_scorer: bool


@dataclass(frozen=True)
class SegmentedAttempt:
    """An attempt with its features and its word, syllable and phone boundaries."""

    utterance: Utterance
    features: UtteranceFeatures
    words: Sequence[WordSpans]


@dataclass(frozen=True)
class CalibrationItem:
    """An item's examples, which the checks are fitted on, and the attempts that they are measured on."""

    prepared: PreparedItem
    examples: Sequence[ExampleReading]
    attempts: Sequence[SegmentedAttempt]


def plan_items(
    utterances: Sequence[Utterance], voices: CachedVoices, rng: Generator
) -> list[CalibrationPlan]:
    """Choose the texts, references and attempts.

    Piper is the teacher for the texts that have no second reader.
    """
    readers: dict[str, dict[str, list[Utterance]]] = defaultdict(lambda: defaultdict(list))
    for utterance in utterances:
        readers[utterance.corpus][utterance.row.text].append(utterance)
    short = [each for each in utterances if each.row.fields.get("seconds", 0) <= _LONGEST_SECONDS]
    lone = [
        utterance
        for corpus, count in _LONE_TEXTS.items()
        for utterance in seeded_subset((each for each in short if each.corpus == corpus), count, _id)
    ]
    sentences = seeded_subset(readers["arctic"].values(), _ARCTIC_TEXTS, lambda group: group[0].row.text)
    words = sorted(readers["commands"].values(), key=len, reverse=True)[: len(_COMMAND_REFERENCES)]
    scripts = [utterance.script() for utterance in (*lone, *(group[0] for group in (*sentences, *words)))]
    names = neural_voices(scripts[0])
    for variant, name in enumerate(names):
        voices.synthesise(scripts, variant)
        voices.synthesise(scripts, name)

    plans = []
    for number, utterance in enumerate(lone):
        teacher = recording_from(voices.neural(utterance.script(), names[number % len(names)])).samples
        plans.append(
            CalibrationPlan(
                [utterance], [] if number % 5 == 0 else [teacher], use_phone_scorer=number % 5 > 1
            )
        )
    counts = [(1, 0, 1, 2)[number % 4] for number in range(len(sentences))]
    for group, count in zip([*sentences, *words], [*counts, *_COMMAND_REFERENCES], strict=True):
        shuffled = [group[index] for index in rng.permutation(len(group))]
        teachers = {utterance.speaker for utterance in shuffled[:count]}
        attempts = [utterance for utterance in shuffled if utterance.speaker not in teachers][
            :_COMMAND_ATTEMPTS
        ]
        references = [utterance.samples() for utterance in shuffled[:count]]
        plans.append(CalibrationPlan(attempts, references, use_phone_scorer=count > 0 and rng.random() < 0.6))
    # In a small corpus the teachers may be all the speakers that there are.
    return [plan for plan in plans if plan.attempts]


def _id(utterance: Utterance) -> object:
    return utterance.row.id


class CalibrationItemBuilder:
    """Prepares items and segments their attempts with the same code that serves users."""

    def __init__(self, weights: Path, encoder: Encoder, voices: CachedVoices) -> None:
        self._encoder, self._phone_scorer, self._dtw_scorer = (
            encoder,
            PhoneScorer(weights),
            DtwScorer.load(weights),
        )
        self._preparer = ItemPreparer(
            analyse=self._listen,
            encoder=encoder,
            phones=self._phone_scorer,
            dtw=self._dtw_scorer,
            checks=(),
            voices=voices,
            model_version="",
        )

    def build(self, plans: Sequence[CalibrationPlan], rng: Generator) -> Iterator[CalibrationItem]:
        """Yield an item for each plan whose references are accepted.

        Half of the plans with one reference and no phone scorer are yielded again without synthetic
        examples, as in a language that has no voice.
        """
        for plan in plans:
            with suppress(Refusal):
                built = self._build_item(plan, rng)
                yield built
                if len(plan.references) == 1 and not plan.use_phone_scorer and rng.random() < 0.5:
                    yield replace(built, examples=[each for each in built.examples if each.origin == "real"])

    def _build_item(self, plan: CalibrationPlan, rng: Generator) -> CalibrationItem:
        script = plan.attempts[0].script()
        preparer = self._preparer if plan.use_phone_scorer else replace(self._preparer, phones=None)
        item, examples = preparer.gather(script, [samples.tobytes() for samples in plan.references])
        attempts = []
        for utterance in plan.attempts:
            features = UtteranceFeatures.of(_augment_studio_speech(utterance, rng), self._encoder)
            if plan.use_phone_scorer:
                with suppress(Refusal):
                    aligned = self._phone_scorer.score(features, script).words
                    words = [WordSpans(word.index, word.syllable_spans, word.phone_spans) for word in aligned]
                    attempts.append(SegmentedAttempt(utterance, features, words))
            elif matches := match_all(item.templates, features, self._dtw_scorer.space):
                attempts.append(SegmentedAttempt(utterance, features, matches[0].warp.segmentation.spans()))
        # A Piper voice that serves as the reference must not also count as a synthetic example.
        others = [
            each
            for each in examples[1:]
            if not np.array_equal(each.features.samples, examples[0].features.samples)
        ]
        return CalibrationItem(item, [examples[0], *others], attempts)

    def _listen(self, source: AudioSource) -> tuple[Recording, UtteranceFeatures]:
        assert isinstance(source, bytes), "references are passed as their samples' bytes"
        samples = np.frombuffer(source, np.float32)
        return Recording(samples, 0.0, len(samples) / SAMPLE_RATE), UtteranceFeatures.of(
            samples, self._encoder
        )


def _augment_studio_speech(utterance: Utterance, rng: Generator) -> Samples:
    """Augment half of arctic's studio recordings, to match the variety of the other corpora."""
    if utterance.corpus != "arctic" or rng.random() < 0.5:
        return utterance.samples()
    augmented = random_channel(change_speed(utterance.samples(), int(rng.integers(90, 116))), rng)
    normalised: Samples = augmented * (PEAK / np.abs(augmented).max())
    return normalised
