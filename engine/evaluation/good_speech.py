"""Whether speech that is right is left alone."""

from collections.abc import Iterator

from engine.evaluation.trial import Measure, Observation, Trial, is_flagged, overall
from engine.training.rooms import add_echo, add_noise

_OVERALL = Measure("Mean overall score", unit="points")
_FLAGGED = Measure("Words flagged")
_NOISE = Measure("Change in overall score with white noise 20 dB below the speech", unit="points")
_ECHO = Measure("Change in overall score with a small room's echo", unit="points")


def left_alone(trial: Trial) -> Iterator[Observation]:
    """All the words of a refused recording count as flagged."""
    yield _OVERALL, overall(trial.result)
    for flagged in list(map(is_flagged, trial.result.words)) or [True] * len(trial.row.text.split()):
        yield _FLAGGED, flagged


def in_worse_rooms(trial: Trial) -> Iterator[Observation]:
    if trial.result.scores:
        noisy = add_noise(trial.samples, trial.rng, below_db=20)
        yield _NOISE, overall(trial.altered(noisy)) - overall(trial.result)
        echoing = add_echo(trial.samples, trial.rng, decay_seconds=0.4, below_db=3)
        yield _ECHO, overall(trial.altered(echoing)) - overall(trial.result)
