"""Scores each word with an HMM of its own, on cepstra whose frequency scale may be adapted to it."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import WordSpans
from engine.arrays import Arrays, Floats, Frames, Integers
from engine.audio.cepstra import MEL, FilterbankScale
from engine.scoring.afcc_hmm.frontend import CepstralFrontend, power_from_decibels
from engine.scoring.afcc_hmm.hmm import Hmm
from engine.scoring.afcc_hmm.search import FEWEST_SPEAKERS, ScaleSearch
from engine.scoring.afcc_hmm.vtln import VtlnNormaliser
from engine.scoring.afcc_hmm.word import WordHmm, WordHmmTrainer, pooled_departure, time_scaled
from engine.scoring.exemplars import ExampleReading, ExemplarSet, WordEvidence, exemplars_by_word
from engine.scoring.pca.check import PCA_FILE
from engine.scoring.pca.features import FrameProjection
from engine.scoring.thresholds import ThresholdPrior, to_score
from engine.text.script import Script
from engine.weights import load_arrays

AFCC_HMM_FILE = "afcc_hmm.npz"

_FRONTEND_CACHE_SIZE = 512


class AfccHmmCheck:
    """The AFCC-HMM word check (Ge 2013, 3.2 and 3.3). It implements `WordCheck`."""

    name = "afcc_hmm"

    def __init__(self, weights: Path, projection: FrameProjection | None = None) -> None:
        """`projection` is the PCA check's, if that is loaded too."""
        stored = load_arrays(weights / AFCC_HMM_FILE)
        spectra = power_from_decibels(stored["decibels"])
        self.scale_search = ScaleSearch(spectra, ThresholdPrior.from_array(stored["prior"]))
        self._frontend = lru_cache(_FRONTEND_CACHE_SIZE)(partial(CepstralFrontend.of, spectra=spectra))
        self._vtln = VtlnNormaliser(self._frontend(MEL))
        self._projection = projection or FrameProjection.from_arrays(load_arrays(weights / PCA_FILE))
        self._score_scale = stored["score_scale"]

    def features(self, utterance: UtteranceFeatures) -> Frames:
        return tandem_features(utterance, self._vtln, self._projection)

    def fit(self, script: Script, examples: Sequence[ExampleReading]) -> Arrays:
        """Fit each word's HMM on the mel scale."""
        model: Arrays = {}
        for index, exemplar_set in exemplars_by_word(examples, self.features).items():
            model |= self._fit_word(index, exemplar_set, MEL)
        return model

    @staticmethod
    def can_search(examples: Sequence[ExampleReading]) -> bool:
        """Whether enough people gave good and poor examples for `search` to differ from `fit`."""
        speaker_count = {(each.speaker, each.good) for each in examples if each.origin == "real"}
        good = sum(is_good for _, is_good in speaker_count)
        return min(good, len(speaker_count) - good) >= FEWEST_SPEAKERS

    def search(
        self,
        script: Script,
        examples: Sequence[ExampleReading],
        progress: Callable[[float], None] | None = None,
    ) -> Arrays:
        """Fit each word's HMM on an adaptive scale if that beats mel. `progress` gets the finished share."""
        model: Arrays = {}
        exemplar_sets = exemplars_by_word(examples, self.features)
        for done, (index, exemplar_set) in enumerate(exemplar_sets.items(), start=1):
            model |= self._fit_word(index, exemplar_set, self.scale_search.validated(exemplar_set))
            if progress:
                progress(done / len(exemplar_sets))
        return model

    def score(
        self, model: Arrays, utterance: UtteranceFeatures, words: Sequence[WordSpans]
    ) -> list[WordEvidence]:
        power = self.features(utterance)
        return [self._score_word(model, power, spans) for spans in words]

    def _fit_word(self, index: int, exemplar_set: ExemplarSet, scale: FilterbankScale) -> Arrays:
        word, _ = WordHmmTrainer.of(exemplar_set).train(self._frontend(scale), self.scale_search.prior)
        return {
            f"{index}.corners": np.array(scale.corners_hz),
            f"{index}.gaussians": np.stack([word.hmm.means, word.hmm.variances]),
            f"{index}.stays": word.hmm.stays,
            f"{index}.length": np.array(word.length),
            f"{index}.limits": word.limits,
            f"{index}.syllables": _phones_by_syllable(exemplar_set.exemplars[0].spans),
        }

    def _score_word(self, model: Arrays, power: Frames, spans: WordSpans) -> WordEvidence:
        index, unknown = spans.index, (None,) * len(spans.syllables)
        if (scale := word_scale(model, index)) is None:
            return WordEvidence(None, unknown)
        means, variances = model[f"{index}.gaussians"]
        hmm = Hmm(means, variances, model[f"{index}.stays"])
        word = WordHmm(self._frontend(scale), hmm, int(model[f"{index}.length"]), model[f"{index}.limits"])
        (phones,) = word.phone_departures(time_scaled(power, spans, word.length)[None])
        syllables = tuple(
            self._score(phones[first:last]) if last > first else None
            for first, last in model[f"{index}.syllables"].tolist()
        )
        return WordEvidence(
            self._score(phones),
            syllables if len(syllables) == len(unknown) else unknown,
            float(pooled_departure(phones)),
        )

    def _score(self, phone_departures: Floats) -> float:
        return float(to_score(pooled_departure(phone_departures), *self._score_scale))


def tandem_features(
    utterance: UtteranceFeatures, vtln: VtlnNormaliser, projection: FrameProjection
) -> Frames:
    """Power spectra after VTLN, and then the PCA checks' posteriorgram: (frames, bins + phones)."""
    return np.hstack([vtln.power(utterance.samples), projection.posteriorgram(utterance)])


def word_scale(model: Arrays, index: int) -> FilterbankScale | None:
    """The frequency scale of the script's word number `index`, or None if it has no model."""
    if (stored := model.get(f"{index}.corners")) is None:
        return None
    corners = tuple(stored.tolist())
    is_mel = corners == MEL.corners_hz or np.abs(stored - MEL.corners_hz).max() < 0.01
    return MEL if is_mel else FilterbankScale("adaptive", corners)


def _phones_by_syllable(spans: WordSpans) -> Integers:
    """Each syllable's first phone and the one after its last."""
    firsts = np.searchsorted(spans.phones.mean(axis=1), spans.syllables[:, 0])
    return np.column_stack([firsts, [*firsts[1:], len(spans.phones)]])
