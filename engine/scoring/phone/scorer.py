"""Scores English from its text alone: recognition, forced alignment, GOP, the scoring model and stress."""

from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from engine.acoustic.alignment import AlignedWord, ForcedAlignment, align
from engine.acoustic.codes import IS_VOWEL
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.recogniser import PhoneRecogniser
from engine.arrays import Integers
from engine.result import Evidence, round_score
from engine.scoring.phone.calibration import CalibratedScores, calibrate
from engine.scoring.phone.features import phone_features
from engine.scoring.phone.insertions import classify_insertions
from engine.scoring.phone.model import ScoringModel
from engine.scoring.phone.stress import StressDetector
from engine.scoring.phone.text_match import TextMatcher
from engine.scoring.raw_scores import RawScores, RawWord, wrong_text
from engine.text.script import Pronunciation, Script


class PhoneScorer:
    """The phone scorer and its models."""

    def __init__(self, weights: Path) -> None:
        self.recogniser = PhoneRecogniser(weights)
        self._matcher = TextMatcher(weights)
        self._model = ScoringModel(weights)
        self._stress = StressDetector(weights)

    def score(self, utterance: UtteranceFeatures, script: Script) -> RawScores:
        """Score `utterance` as a reading of `script`. Raises `Refusal`: `wrong_text`."""
        posteriorgram = self.recogniser.recognise(utterance.encoding)
        alignment = align(posteriorgram, script)
        if self._matcher.is_other_text(posteriorgram, alignment, script):
            raise wrong_text()
        calibrated = calibrate(
            self._model.predict(phone_features(utterance, posteriorgram, alignment, script)), alignment
        )
        vowels = [_vowel_spans(word, alignment) for word in alignment.words]
        stressed = self._stress.stressed(utterance, posteriorgram, vowels)
        return RawScores(
            words=tuple(
                _raw_word(place, alignment, script, calibrated, stressed[place])
                for place in range(len(alignment.words))
            ),
            insertions=classify_insertions(alignment),
            overall=calibrated.overall,
            accuracy=calibrated.accuracy,
            fluency=calibrated.fluency,
            prosody=calibrated.prosody,
        )


def _vowel_spans(word: AlignedWord, alignment: ForcedAlignment) -> Integers:
    """Each syllable's vowel frames, or no rows if a syllable has no vowel, as in "hmm"."""
    spans: Integers = alignment.spans[word.phones][IS_VOWEL[alignment.codes[word.phones]]]
    return spans if len(spans) == len(word.pronunciation.syllables) else spans[:0]


def _raw_word(
    place: int, alignment: ForcedAlignment, script: Script, calibrated: CalibratedScores, stressed: int | None
) -> RawWord:
    word = alignment.words[place]
    pronunciation = _with_stress(word.pronunciation, script.words[word.index].pronunciations, stressed)
    spans, scores = alignment.spans[word.phones], calibrated.phones[word.phones]
    rows = list(pairwise(accumulate((len(each.phones) for each in pronunciation.syllables), initial=0)))
    # A syllable is mostly as good as its weakest sound.
    syllable_scores = [
        0.8 * scores[first:last].min() + 0.2 * scores[first:last].mean() for first, last in rows
    ]
    return RawWord(
        index=word.index,
        pronunciation=pronunciation,
        score=float(calibrated.words[place]),
        evidence=Evidence(phones=round_score(calibrated.words[place])),
        syllable_spans=np.array([(spans[first, 0], spans[last - 1, 1]) for first, last in rows]),
        syllable_scores=np.array(syllable_scores),
        syllable_evidence=tuple(Evidence(phones=round_score(score)) for score in syllable_scores),
        phone_spans=spans,
        phone_scores=scores,
        heard=calibrated.heard[word.phones],
        stressed=stressed,
    )


def _with_stress(
    said: Pronunciation, readings: tuple[Pronunciation, ...], stressed: int | None
) -> Pronunciation:
    """Of variants with the same phones, as "an import" and "to import", the one with the detected stress."""
    if stressed is None:
        return said
    alike = (each for each in (said, *readings) if each.phones == said.phones)
    return next((each for each in alike if each.syllables[stressed].stress == 1), said)
