"""The scorers' training sets, built from the output of recognisers that never heard their speakers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np
from numpy.random import Generator

from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.recogniser import MultilingualRecogniser, PhoneRecogniser
from engine.arrays import Floats, Frames
from engine.scoring.phone.added_sounds import find_gaps
from engine.scoring.phone.delivery import timing_features
from engine.scoring.phone.evidence import GopEvidence, Recognition
from engine.scoring.phone.text_match import prior_confusions
from engine.training.data.perturbation import generator_for
from engine.training.data.utterances import Utterance
from engine.training.phones import examples
from engine.training.phones.examples import ChangedText, DetectorExample, GapExample, ScoringExample
from engine.training.phones.stress import StressExample, shift_stress_randomly, stress_examples
from engine.training.phones.text_match import TextMatchExample, match_examples
from engine.training.phones.tones import ToneExample, tone_example

_TEXT_MATCH_SHARE = 0.4
_SAME_CORPUS_SHARE = 0.6
_STRESS_SHIFTED_SHARE = 0.2
_NATIVE_CHANGED_TEXTS = 2


@dataclass
class ScorerTrainingSet:
    """The examples for one family of scorers: the English ones, or the multilingual ones."""

    scoring: list[ScoringExample] = field(default_factory=list)
    detection: list[DetectorExample] = field(default_factory=list)
    gaps: list[GapExample] = field(default_factory=list)
    text_match: list[TextMatchExample] = field(default_factory=list)
    stress: list[StressExample] = field(default_factory=list)
    tones: list[ToneExample] = field(default_factory=list)
    timing: list[tuple[Utterance, Floats]] = field(default_factory=list)

    def __add__(self, other: "ScorerTrainingSet") -> "ScorerTrainingSet":
        return ScorerTrainingSet(
            *(getattr(self, each.name) + getattr(other, each.name) for each in fields(self))
        )


class TrainingSetBuilder:
    """Adds utterances to the two training sets. `utterances` supply the wrong texts."""

    def __init__(
        self, utterances: Sequence[Utterance], multilingual: MultilingualRecogniser, unit_statistics: Frames
    ) -> None:
        self.english, self.multilingual = ScorerTrainingSet(), ScorerTrainingSet()
        self._recogniser, self._unit_statistics = multilingual, unit_statistics
        self._by_corpus, self._by_language = defaultdict(list), defaultdict(list)
        for each in utterances:
            self._by_corpus[each.corpus, each.row.language].append(each.script())
            self._by_language[each.row.language].append(each.script())
        self._rarity = _rarities(utterances)

    def add_english(
        self, utterance: Utterance, recogniser: PhoneRecogniser, confusions: Floats, encoder: Encoder
    ) -> None:
        features, rng = utterance.features(), generator_for(utterance.stem.name)
        units = self._recogniser.recognise(features.encoding)
        recognition = Recognition.of(utterance.inventory, units, recogniser.recognise(features.encoding))
        evidence = self._add_stranger(self.english, utterance, recognition, confusions, rng, features)
        if evidence and utterance.is_native and (words := list(stress_examples(features, units, evidence))):
            self.english.stress += words
            if rng.random() < _STRESS_SHIFTED_SHARE:
                self.english.stress += self._with_shifted_stress(utterance, words, encoder, rng)
        if utterance.teaches_other_languages:  # Only English has learners.
            single = Recognition.of(
                utterance.inventory, self._recogniser.recognise(utterance.encoding(large=True))
            )
            self._add_stranger(self.multilingual, utterance, single, prior_confusions(single.inventory), rng)

    def add_other(self, utterance: Utterance, *, has_stress: bool) -> None:
        """Tones and stress are learned from any speaker, and the rest only from those who were held out."""
        inventory, rng = utterance.inventory, generator_for(utterance.stem.name)
        if not (utterance.held_out or inventory.has_tones or has_stress):
            return
        features = utterance.features(large=True)
        recognition = Recognition.of(inventory, self._recogniser.recognise(features.encoding))
        if utterance.held_out:
            evidence = self._add_stranger(
                self.multilingual, utterance, recognition, prior_confusions(inventory), rng
            )
        else:
            evidence = recognition.against(utterance.script())
        if evidence and evidence.alignment.words:
            if inventory.has_tones:
                self.multilingual.tones.append(tone_example(utterance, features, evidence))
            elif has_stress:
                self.multilingual.stress += stress_examples(features, recognition.units, evidence)

    def _add_stranger(
        self,
        into: ScorerTrainingSet,
        utterance: Utterance,
        recognition: Recognition,
        confusions: Floats,
        rng: Generator,
        rated: UtteranceFeatures | None = None,
    ) -> GopEvidence | None:
        """Returns the alignment with the utterance's own text. With `rated`, the rater gets examples too."""
        evidence = recognition.against(utterance.script())
        if not evidence.alignment.words:
            return None
        rarity = self._rarity[recognition.inventory.language]
        draws = _NATIVE_CHANGED_TEXTS if utterance.is_native else 1
        changed = [examples.with_errors(utterance, recognition, evidence, rarity, rng) for _ in range(draws)]
        for number, text in enumerate(filter(None, [ChangedText(evidence, {}), *changed])):
            into.detection.append(examples.detector_example(utterance, text, self._unit_statistics))
            if number < 2:
                gaps = find_gaps(text.evidence)
                if utterance.is_native:
                    into.gaps.append(examples.gap_example(utterance, text, gaps))
                if rated and (not number or rng.random() < 0.3):
                    into.scoring.append(examples.scoring_example(utterance, rated, text, gaps))
        if utterance.is_native:
            into.gaps += examples.shortened_gap_examples(utterance, recognition, evidence, rng)
        if utterance.is_learner and rated:
            into.timing.append((utterance, timing_features(evidence)))
        if not rated or rng.random() < _TEXT_MATCH_SHARE or _is_weak(utterance):
            language = utterance.row.language
            is_alike = rng.random() < _SAME_CORPUS_SHARE
            others = self._by_corpus[utterance.corpus, language] if is_alike else self._by_language[language]
            into.text_match += match_examples(recognition, evidence, others, confusions, rng)
        return evidence

    def _with_shifted_stress(
        self, utterance: Utterance, words: Sequence[StressExample], encoder: Encoder, rng: Generator
    ) -> list[StressExample]:
        samples, stressed = shift_stress_randomly(utterance.samples(), words, rng)
        features = UtteranceFeatures.of(samples, encoder)
        recognition = Recognition.of(utterance.inventory, self._recogniser.recognise(features.encoding))
        return [
            replace(word, stressed=stressed[word.index])
            for word in stress_examples(features, recognition.units, recognition.against(utterance.script()))
            if stressed.get(word.index, len(word.vowels)) < len(word.vowels)
        ]


def _is_weak(utterance: Utterance) -> bool:
    """Only the weakest readings are at risk of being refused, so all of them are used."""
    return utterance.is_learner and bool(utterance.row.fields["scores"]["total"] <= 6)


def _rarities(utterances: Sequence[Utterance]) -> dict[str, Floats]:
    """For each language, a weight for each code that falls with its frequency."""
    counts: dict[str, Floats] = {}
    for utterance in utterances:
        inventory = utterance.inventory
        own = counts.setdefault(inventory.language, np.full(len(inventory.symbols), 20, np.float32))
        for word in utterance.script().words:
            np.add.at(own, inventory.to_codes(word.pronunciations[0].phones), 1)
    return {language: each**-0.75 for language, each in counts.items()}
