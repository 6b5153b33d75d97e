"""Scores words and syllables from their DTW alignments with the references, averaged over references."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Flags, Floats
from engine.scoring.dtw.features import TemplateMatch
from engine.scoring.dtw.spaces import EncoderSpace, FeatureSpace
from engine.scoring.dtw.svm import SvmEnsemble
from engine.scoring.dtw.template import Template
from engine.scoring.dtw.warping import warp
from engine.weights import array_group, flatten_groups, load_arrays, save_arrays

DTW_FILE = "dtw.npz"
_MAX_VOTERS = 3
"""Only this many of the nearest references are averaged. More add time and little else."""


@dataclass(frozen=True)
class DtwScores:
    """Word and syllable scores from 0 to 100, NaN if omitted. `match` is with template number `nearest`.

    `distances` is each word's mean distance along the path, averaged over all the references.
    """

    nearest: int
    match: TemplateMatch
    words: Floats
    syllables: Floats
    distances: Floats


@dataclass(frozen=True)
class DtwScorer:
    """SVM ensembles that detect mispronounced `words` and `syllables`, and wrong `texts`.

    `scales` holds the piecewise-linear maps from log-odds to scores: (human or eSpeak NG reference, log-odds
    or scores, knots).
    """

    space: EncoderSpace
    words: SvmEnsemble
    syllables: SvmEnsemble
    texts: SvmEnsemble
    scales: Floats

    @classmethod
    def load(cls, weights: Path) -> "DtwScorer":
        arrays = load_arrays(weights / DTW_FILE)
        ensembles = (
            SvmEnsemble.from_arrays(array_group(arrays, name)) for name in ("words", "syllables", "texts")
        )
        words, syllables, texts = ensembles
        return cls(
            EncoderSpace.from_arrays(array_group(arrays, "space")), words, syllables, texts, arrays["scales"]
        )

    def save(self, weights: Path) -> None:
        ensembles = {"words": self.words, "syllables": self.syllables, "texts": self.texts}
        groups = {name: each.to_arrays() for name, each in ensembles.items()} | {"space": asdict(self.space)}
        save_arrays(weights / DTW_FILE, {"scales": self.scales, **flatten_groups(groups)})

    def wrong_text_log_odds(self, matches: Sequence[TemplateMatch]) -> float:
        """The log-odds that a recording says a different text from its templates."""
        if not matches:
            return np.inf
        return float(
            self.texts.log_odds(np.array([match.global_features() for match in matches[:_MAX_VOTERS]])).mean()
        )

    def compare(self, matches: Sequence[TemplateMatch], templates: Sequence[Template]) -> DtwScores:
        """Score `matches`, which `match_all` made from `templates`. There must be at least one."""
        words, syllables = zip(*map(self._vote, matches[:_MAX_VOTERS]), strict=True)
        nearest = next(at for at, template in enumerate(templates) if template is matches[0].template)
        odds, scores = self.scales[int(matches[0].template.is_espeak)]
        by_word, by_syllable = (np.interp(_mean_vote(votes), odds, scores) for votes in (words, syllables))
        distances = _mean_vote([match.word_distances() for match in matches])
        return DtwScores(
            nearest, matches[0], by_word.astype(np.float32), by_syllable.astype(np.float32), distances
        )

    def _vote(self, match: TemplateMatch) -> tuple[Floats, Floats]:
        segmentation, said = match.template.segmentation, match.warp.segmentation.said
        owner = segmentation.layout.word_of_syllable
        words = np.full(len(said), np.nan, np.float32)
        words[said] = self.words.log_odds(match.segment_features(segmentation.words[said]))
        syllables = words[owner]
        in_long_word = (said & (np.diff(segmentation.layout.first_syllable) > 1))[owner]
        syllables[in_long_word] = self.syllables.log_odds(
            match.segment_features(segmentation.syllables[in_long_word])
        )
        return words, syllables


def match_all(
    templates: Sequence[Template],
    utterance: UtteranceFeatures,
    space: FeatureSpace,
    said: Flags | None = None,
) -> list[TemplateMatch]:
    """Align `utterance` with each template that fits, the nearest first. `said` is as in `warp`."""
    frames = space.frames(utterance)
    warps = ((template, warp(template, frames, space, said=said)) for template in templates)
    matches = [TemplateMatch(template, frames, found, space) for template, found in warps if found]
    return sorted(matches, key=lambda match: match.warp.cost)


def _mean_vote(votes: Sequence[Floats]) -> Floats:
    cast = np.isfinite(votes).sum(axis=0)
    mean: Floats = np.nansum(votes, axis=0) / np.where(cast, cast, np.nan)
    return mean
