"""What the scorers learn from: each take as heard by a recogniser that never met its speaker."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator

from engine.acoustic.codes import CODE_COUNT
from engine.acoustic.encoder import Encoder
from engine.acoustic.features import ProsodyFeatures, UtteranceFeatures
from engine.acoustic.recogniser import PhoneRecogniser
from engine.arrays import Floats
from engine.training.data.utterances import Utterance
from engine.training.phones.confusions import confusion_odds, count_confusions
from engine.training.phones.examples import ScoringExample, scoring_examples
from engine.training.phones.stress import StressExample, shift_stress_randomly, stress_examples
from engine.training.phones.text_match import TextMatchExample, match_examples

_STRESS_SHIFTED_SHARE = 0.3


@dataclass
class ScorerTrainingSet:
    marks: list[ScoringExample] = field(default_factory=list)
    matches: list[TextMatchExample] = field(default_factory=list)
    stresses: list[StressExample] = field(default_factory=list)
    confusions: Floats = field(default_factory=lambda: np.zeros((CODE_COUNT, CODE_COUNT), np.float32))

    def __add__(self, other: "ScorerTrainingSet") -> "ScorerTrainingSet":
        return ScorerTrainingSet(
            self.marks + other.marks,
            self.matches + other.matches,
            self.stresses + other.stresses,
            self.confusions + other.confusions,
        )


def build_training_set(
    takes: Sequence[Utterance], recogniser: PhoneRecogniser, encoder: Encoder, rng: Generator
) -> ScorerTrainingSet:
    scripts = defaultdict(list)
    for take in takes:
        scripts[take.corpus].append(take.script())
    material = ScorerTrainingSet(confusions=count_confusions(takes, recogniser))
    confusions = confusion_odds(material.confusions)
    for take in takes:
        samples, script = take.samples(), take.script()
        hearing = UtteranceFeatures(samples, take.encoding(), ProsodyFeatures.of(samples))
        posteriorgram = recogniser.recognise(hearing.encoding)
        material.marks += scoring_examples(take, hearing, posteriorgram, rng)
        others = scripts[take.corpus if rng.random() < 0.6 else rng.choice(sorted(scripts))]
        material.matches += match_examples(posteriorgram, script, others, confusions, rng)
        if take.is_native and (words := list(stress_examples(hearing, posteriorgram, script))):
            material.stresses += words
            if rng.random() < _STRESS_SHIFTED_SHARE:
                material.stresses += _with_shifted_stress(take, words, recogniser, encoder, rng)
    return material


def _with_shifted_stress(
    take: Utterance,
    words: Sequence[StressExample],
    recogniser: PhoneRecogniser,
    encoder: Encoder,
    rng: Generator,
) -> list[StressExample]:
    samples, stressed = shift_stress_randomly(take.samples(), words, rng)
    hearing = UtteranceFeatures.of(samples, encoder)
    return [
        replace(word, stressed=stressed[word.index])
        for word in stress_examples(hearing, recogniser.recognise(hearing.encoding), take.script())
        if stressed.get(word.index, len(word.vowels)) < len(word.vowels)
    ]
