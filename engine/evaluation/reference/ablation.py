"""Ablation of the scorers: the same evidence is fused again with some scorers masked."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from engine.evaluation.figures import Figure, bootstrap_figure
from engine.result import Assessment, Evidence
from engine.scoring.fusion.weights import SCORERS, FusionWeights, evidence_vector, fuse

_NAMES = dict(zip(SCORERS, ("phones", "DTW", "PCA", "AFCC-HMM"), strict=True))
_SCORER_SUBSETS = {
    **{f"{_NAMES[one]} alone": {one} for one in SCORERS},
    **{f"phones and {_NAMES[one]}": {"phones", one} for one in SCORERS[1:]},
    **{f"all but {_NAMES[one]}": set(SCORERS) - {one} for one in SCORERS},
    "all four": set(SCORERS),
}


def word_evidence(result: Assessment, words: int) -> list[Evidence]:
    """The evidence for each of the text's `words`. It is empty for a refused recording."""
    return [word.evidence for word in result.words] or [Evidence()] * words


def ablation_figures(
    name: str,
    data: str,
    statistic: Callable[..., float],
    speakers: Sequence[str],
    evidence: Sequence[Evidence],
    truth: ArrayLike,
    fusion: FusionWeights,
) -> Iterator[Figure]:
    """`statistic(scores, truth)` for each subset of scorers. A word with no evidence scores 0."""
    scores = np.array([evidence_vector(each) for each in evidence], np.float32)
    for subset, scorers in _SCORER_SUBSETS.items():
        kept = np.where([scorer in scorers for scorer in SCORERS], scores, np.float32(np.nan))
        yield bootstrap_figure(
            f"{name}: {subset}", data, statistic, speakers, fuse(kept, fusion.words).round(), truth
        )
