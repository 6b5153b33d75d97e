"""Scores each word with an HMM of its own, on cepstra whose frequency scale may be adapted to it."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from engine.acoustic.hearing import Hearing
from engine.arrays import Frames, Integers
from engine.audio.cepstra import MEL, FilterbankScale
from engine.scoring.afcc_hmm.ear import Ear, spectra_from
from engine.scoring.afcc_hmm.hmm import Hmm
from engine.scoring.afcc_hmm.search import FEWEST_SPEAKERS, ScaleFinder
from engine.scoring.afcc_hmm.tract import TractNormaliser
from engine.scoring.afcc_hmm.word import Drill, WordModel, time_scaled, weighted_mean
from engine.scoring.dtw.stored import load_arrays
from engine.scoring.examples import Arrays, Example, Panel, WordEvidence, WordSpans, panels_of
from engine.scoring.thresholds import Prior
from engine.text.script import Script

WEIGHTS_FILE = "afcc_hmm.npz"

_REMEMBERED_SCALES = 512


class AfccHmmCheck:
    name = "afcc_hmm"

    def __init__(self, weights: Path) -> None:
        stored = load_arrays(weights / WEIGHTS_FILE)
        spectra = spectra_from(stored["decibels"])
        self.finder = ScaleFinder(spectra, Prior.from_array(stored["prior"]))
        self._ear = lru_cache(_REMEMBERED_SCALES)(partial(Ear.of, spectra=spectra))
        self._tract = TractNormaliser(self._ear(MEL))

    def features(self, hearing: Hearing) -> Frames:
        return self._tract.power(hearing.samples)

    def fit(self, script: Script, examples: Sequence[Example]) -> Arrays:
        """Every word on the mel scale."""
        model: Arrays = {}
        for index, panel in panels_of(examples, self.features).items():
            model |= self._fit_word(index, panel, MEL)
        return model

    @staticmethod
    def can_search(examples: Sequence[Example]) -> bool:
        """Whether enough people gave good and poor examples for `search` to differ from `fit`."""
        people = {(each.speaker, each.good) for each in examples if each.origin == "real"}
        good = sum(is_good for _, is_good in people)
        return min(good, len(people) - good) >= FEWEST_SPEAKERS

    def search(
        self, script: Script, examples: Sequence[Example], progress: Callable[[float], None] | None = None
    ) -> Arrays:
        """Every word on its own scale where that beats mel. `progress` is told the share that is done."""
        model: Arrays = {}
        panels = panels_of(examples, self.features)
        for done, (index, panel) in enumerate(panels.items(), start=1):
            model |= self._fit_word(index, panel, self.finder.proven(panel))
            if progress:
                progress(done / len(panels))
        return model

    def score(self, model: Arrays, hearing: Hearing, words: Sequence[WordSpans]) -> list[WordEvidence]:
        power = self.features(hearing)
        return [self._score_word(model, power, spans) for spans in words]

    def _fit_word(self, index: int, panel: Panel, scale: FilterbankScale) -> Arrays:
        word, _ = Drill.of(panel).train(self._ear(scale), self.finder.prior)
        return {
            f"{index}.corners": np.array(scale.corners_hz),
            f"{index}.gaussians": np.stack([word.hmm.means, word.hmm.variances]),
            f"{index}.stays": word.hmm.stays,
            f"{index}.length": np.array(word.length),
            f"{index}.limits": word.limits,
            f"{index}.syllables": _phones_by_syllable(panel.sayings[0].spans),
        }

    def _score_word(self, model: Arrays, power: Frames, spans: WordSpans) -> WordEvidence:
        index, unknown = spans.index, (None,) * len(spans.syllables)
        if (scale := word_scale(model, index)) is None:
            return WordEvidence(None, unknown)
        means, variances = model[f"{index}.gaussians"]
        hmm = Hmm(means, variances, model[f"{index}.stays"])
        word = WordModel(self._ear(scale), hmm, int(model[f"{index}.length"]), model[f"{index}.limits"])
        (scores,), (durations,) = word.phone_scores(time_scaled(power, spans, word.length)[None])
        syllables = tuple(
            float(weighted_mean(scores[first:last], durations[first:last])) if last > first else None
            for first, last in model[f"{index}.syllables"].tolist()
        )
        return WordEvidence(
            float(weighted_mean(scores, durations)), syllables if len(syllables) == len(unknown) else unknown
        )


def word_scale(model: Arrays, index: int) -> FilterbankScale | None:
    """The frequency scale of the script's word number `index`, or None if it has no model."""
    if (stored := model.get(f"{index}.corners")) is None:
        return None
    corners = tuple(stored.tolist())
    return MEL if np.abs(stored - MEL.corners_hz).max() < 0.01 else FilterbankScale("adaptive", corners)


def _phones_by_syllable(spans: WordSpans) -> Integers:
    """Each syllable's first phone and the one after its last."""
    firsts = np.searchsorted(spans.phones.mean(axis=1), spans.syllables[:, 0])
    return np.column_stack([firsts, [*firsts[1:], len(spans.phones)]])
