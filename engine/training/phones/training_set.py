"""The scorers' training set, built from the output of a recogniser that was not trained on its speakers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator

from engine.acoustic.codes import CODE_COUNT
from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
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
    """Examples for the scoring model, the text match check and the stress detector, and confusion counts."""

    scoring: list[ScoringExample] = field(default_factory=list)
    text_match: list[TextMatchExample] = field(default_factory=list)
    stress: list[StressExample] = field(default_factory=list)
    confusions: Floats = field(default_factory=lambda: np.zeros((CODE_COUNT, CODE_COUNT), np.float32))

    def __add__(self, other: "ScorerTrainingSet") -> "ScorerTrainingSet":
        return ScorerTrainingSet(
            self.scoring + other.scoring,
            self.text_match + other.text_match,
            self.stress + other.stress,
            self.confusions + other.confusions,
        )


def build_training_set(
    utterances: Sequence[Utterance], recogniser: PhoneRecogniser, encoder: Encoder, rng: Generator
) -> ScorerTrainingSet:
    scripts = defaultdict(list)
    for utterance in utterances:
        scripts[utterance.corpus].append(utterance.script())
    training_set = ScorerTrainingSet(confusions=count_confusions(utterances, recogniser))
    confusions = confusion_odds(training_set.confusions)
    for utterance in utterances:
        features, script = utterance.features(), utterance.script()
        posteriorgram = recogniser.recognise(features.encoding)
        training_set.scoring += scoring_examples(utterance, features, posteriorgram, rng)
        others = scripts[utterance.corpus if rng.random() < 0.6 else rng.choice(sorted(scripts))]
        training_set.text_match += match_examples(posteriorgram, script, others, confusions, rng)
        if utterance.is_native and (words := list(stress_examples(features, posteriorgram, script))):
            training_set.stress += words
            if rng.random() < _STRESS_SHIFTED_SHARE:
                training_set.stress += _with_shifted_stress(utterance, words, recogniser, encoder, rng)
    return training_set


def _with_shifted_stress(
    utterance: Utterance,
    words: Sequence[StressExample],
    recogniser: PhoneRecogniser,
    encoder: Encoder,
    rng: Generator,
) -> list[StressExample]:
    samples, stressed = shift_stress_randomly(utterance.samples(), words, rng)
    features = UtteranceFeatures.of(samples, encoder)
    return [
        replace(word, stressed=stressed[word.index])
        for word in stress_examples(features, recogniser.recognise(features.encoding), utterance.script())
        if stressed.get(word.index, len(word.vowels)) < len(word.vowels)
    ]
