"""The table that adds and removes each scorer, by fusing the same evidence again without some of it."""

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
    """For each of the text's `words`. A refused recording has none."""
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
    """`statistic(scores, truth)` for each choice of scorers. A word with no evidence scores 0."""
    opinions = np.array([evidence_vector(each) for each in evidence], np.float32)
    for choice, scorers in _SCORER_SUBSETS.items():
        kept = np.where([scorer in scorers for scorer in SCORERS], opinions, np.float32(np.nan))
        yield bootstrap_figure(
            f"{name}: {choice}", data, statistic, speakers, fuse(kept, fusion.words).round(), truth
        )
