"""Whether speech that is right is left alone."""

from collections.abc import Iterator

from engine.audio.augmentation import add_noise, add_reverb
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric, is_flagged, overall_score

_OVERALL = ProbeMetric("Mean overall score", unit="points")
_FLAGGED = ProbeMetric("Words flagged")
_NOISE = ProbeMetric("Change in overall score with white noise 20 dB below the speech", unit="points")
_REVERB = ProbeMetric("Change in overall score with a small room's echo", unit="points")


def false_alarm_probe(trial: ProbeContext) -> Iterator[Observation]:
    """All the words of a refused recording count as flagged."""
    yield _OVERALL, overall_score(trial.result)
    for flagged in list(map(is_flagged, trial.result.words)) or [True] * len(trial.row.text.split()):
        yield _FLAGGED, flagged


def robustness_probe(trial: ProbeContext) -> Iterator[Observation]:
    if trial.result.scores:
        noisy = add_noise(trial.samples, trial.rng, below_db=20)
        yield _NOISE, overall_score(trial.altered(noisy)) - overall_score(trial.result)
        echoing = add_reverb(trial.samples, trial.rng, decay_seconds=0.4, below_db=3)
        yield _REVERB, overall_score(trial.altered(echoing)) - overall_score(trial.result)
