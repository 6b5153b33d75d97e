"""The features that Lee compares, fitted on natives of the train part, to set beside the shipped ones."""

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


def baseline_spaces(rig: EvaluationHarness, rows: Sequence[Row]) -> dict[str, FeatureSpace]:
    """`rows` hold several readings of each text."""
    readers = defaultdict(list)
    for row in rows:
        readers[row.text].append(row)
    pairs = []
    for turn, text in enumerate(seeded_subset(readers, _SENTENCES, str)):
        one, other = (readers[text][(turn + step) % len(readers[text])].audio for step in (0, 1))
        item = rig.prepare(text, references=[one], quick=True)
        theirs, ours = rig._listen(one)[1], rig._listen(other)[1]
        pairs += [
            (theirs, ours, match.warp.path) for match in match_all(item.templates, ours, rig.comparer.space)
        ]
    hearings = [hearing for theirs, ours, _ in pairs for hearing in (theirs, ours)]
    spaces: dict[str, FeatureSpace] = {
        "MFCC": CepstralSpace(),
        "Gaussian posteriorgram": _posterior_space(hearings),
        "encoder layer 4": standardised_space(hearings, (4,)),
    }
    return {name: _on_common_scale(space, pairs) for name, space in spaces.items()}


def _posterior_space(hearings: Sequence[UtteranceFeatures]) -> PosteriorSpace:
    frames = np.concatenate([CepstralSpace().frames(hearing) for hearing in hearings])
    mixture = GaussianMixture(_COMPONENTS, covariance_type="diag", tol=0.01, random_state=0).fit(frames)
    return PosteriorSpace(
        *(each.astype(np.float32) for each in (mixture.weights_, mixture.means_, mixture.covariances_))
    )


def _on_common_scale(
    space: FeatureSpace, pairs: Sequence[tuple[UtteranceFeatures, UtteranceFeatures, Integers]]
) -> RescaledSpace:
    matching, unrelated = [], []
    for theirs, ours, path in pairs:
        distances = space.distances(space.frames(theirs)[path[:, 0]], space.frames(ours)[path[:, 1]])
        matching.append(distances.diagonal().mean())
        unrelated.append(distances.mean())
    return RescaledSpace(space, float(np.mean(matching)), float(np.mean(unrelated)))
