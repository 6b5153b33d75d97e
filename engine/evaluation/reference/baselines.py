"""Baseline DTW feature spaces: MFCCs and Gaussian posteriorgrams as in Lee, and a raw encoder layer."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from sklearn.mixture import GaussianMixture

from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Integers
from engine.evaluation.reference.harness import EvaluationHarness
from engine.manifest import Row
from engine.scoring.dtw.scorer import match_all
from engine.scoring.dtw.spaces import CepstralSpace, FeatureSpace, PosteriorSpace, RescaledSpace
from engine.training.data.corpora import seeded_subset
from engine.training.reference.space import standardised_space

_SENTENCES = 30
_COMPONENTS = 50


def baseline_spaces(harness: EvaluationHarness, rows: Sequence[Row]) -> dict[str, FeatureSpace]:
    """Fit the baseline spaces on native speech. `rows` must hold several readings of each text."""
    readers = defaultdict(list)
    for row in rows:
        readers[row.text].append(row)
    pairs = []
    for turn, text in enumerate(seeded_subset(readers, _SENTENCES, str)):
        one, other = (readers[text][(turn + step) % len(readers[text])].audio for step in (0, 1))
        item = harness.prepare(text, references=[one], quick=True)
        reference, attempt = harness.pipeline.analyse(one)[1], harness.pipeline.analyse(other)[1]
        pairs += [
            (reference, attempt, match.warp.path)
            for match in match_all(item.templates, attempt, harness.dtw_scorer.space)
        ]
    utterances = [features for reference, attempt, _ in pairs for features in (reference, attempt)]
    spaces: dict[str, FeatureSpace] = {
        "MFCC": CepstralSpace(),
        "Gaussian posteriorgram": _posterior_space(utterances),
        "encoder layer 4": standardised_space(utterances, (4,)),
    }
    return {name: _on_common_scale(space, pairs) for name, space in spaces.items()}


def _posterior_space(utterances: Sequence[UtteranceFeatures]) -> PosteriorSpace:
    frames = np.concatenate([CepstralSpace().frames(features) for features in utterances])
    mixture = GaussianMixture(_COMPONENTS, covariance_type="diag", tol=0.01, random_state=0).fit(frames)
    return PosteriorSpace(
        *(each.astype(np.float32) for each in (mixture.weights_, mixture.means_, mixture.covariances_))
    )


def _on_common_scale(
    space: FeatureSpace, pairs: Sequence[tuple[UtteranceFeatures, UtteranceFeatures, Integers]]
) -> RescaledSpace:
    """Rescale a space by its mean distances between aligned and between unrelated frames.

    `pairs` holds (reference, attempt, warping path).
    """
    matching, unrelated = [], []
    for reference, attempt, path in pairs:
        distances = space.distances(space.frames(reference)[path[:, 0]], space.frames(attempt)[path[:, 1]])
        matching.append(distances.diagonal().mean())
        unrelated.append(distances.mean())
    return RescaledSpace(space, float(np.mean(matching)), float(np.mean(unrelated)))
