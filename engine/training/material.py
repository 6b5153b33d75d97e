"""What the scorers learn from: each take as heard by a recogniser that never met its speaker."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator

from engine.acoustic.codes import CODE_COUNT
from engine.acoustic.encoder import Encoder
from engine.acoustic.hearing import Hearing, Voice
from engine.acoustic.recogniser import Recogniser
from engine.arrays import Floats
from engine.training.confusions import confusion_odds, count_confusions
from engine.training.examples import Example, examples_of
from engine.training.stress import StressedWord, restressed, stressed_words
from engine.training.takes import Take
from engine.training.text_match import MatchExample, match_examples

_RESTRESSED_SHARE = 0.3


@dataclass
class Material:
    marks: list[Example] = field(default_factory=list)
    matches: list[MatchExample] = field(default_factory=list)
    stresses: list[StressedWord] = field(default_factory=list)
    confusions: Floats = field(default_factory=lambda: np.zeros((CODE_COUNT, CODE_COUNT), np.float32))

    def __add__(self, other: "Material") -> "Material":
        return Material(
            self.marks + other.marks,
            self.matches + other.matches,
            self.stresses + other.stresses,
            self.confusions + other.confusions,
        )


def gather(takes: Sequence[Take], recogniser: Recogniser, encoder: Encoder, rng: Generator) -> Material:
    scripts = defaultdict(list)
    for take in takes:
        scripts[take.corpus].append(take.script())
    material = Material(confusions=count_confusions(takes, recogniser))
    confusions = confusion_odds(material.confusions)
    for take in takes:
        samples, script = take.samples(), take.script()
        hearing = Hearing(samples, take.encoding(), Voice.of(samples))
        posteriorgram = recogniser.recognise(hearing.encoding)
        material.marks += examples_of(take, hearing, posteriorgram, rng)
        others = scripts[take.corpus if rng.random() < 0.6 else rng.choice(sorted(scripts))]
        material.matches += match_examples(posteriorgram, script, others, confusions, rng)
        if take.is_native and (words := list(stressed_words(hearing, posteriorgram, script))):
            material.stresses += words
            if rng.random() < _RESTRESSED_SHARE:
                material.stresses += _with_moved_stress(take, words, recogniser, encoder, rng)
    return material


def _with_moved_stress(
    take: Take, words: Sequence[StressedWord], recogniser: Recogniser, encoder: Encoder, rng: Generator
) -> list[StressedWord]:
    samples, stressed = restressed(take.samples(), words, rng)
    hearing = Hearing.of(samples, encoder)
    return [
        replace(word, stressed=stressed[word.index])
        for word in stressed_words(hearing, recogniser.recognise(hearing.encoding), take.script())
        if stressed.get(word.index, len(word.vowels)) < len(word.vowels)
    ]
