"""False alarms on correct speech, and the robustness of its score to noise and reverberation."""

from collections.abc import Iterator

from engine.audio.augmentation import add_noise, add_reverb
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric, is_flagged, overall_score

_OVERALL = ProbeMetric("Mean overall score", unit="points")
_FLAGGED = ProbeMetric("Words flagged")
_NOISE = ProbeMetric("Change in overall score with white noise 20 dB below the speech", unit="points")
_REVERB = ProbeMetric("Change in overall score with a small room's echo", unit="points")


def false_alarm_probe(context: ProbeContext) -> Iterator[Observation]:
    """The overall score, and whether each word is flagged. A refusal flags every word."""
    yield _OVERALL, overall_score(context.result)
    for flagged in list(map(is_flagged, context.result.words)) or [True] * len(context.row.text.split()):
        yield _FLAGGED, flagged


def robustness_probe(context: ProbeContext) -> Iterator[Observation]:
    """The change in overall score with white noise at 20 dB SNR, and with 0.4 s of reverberation."""
    if context.result.scores:
        noisy = add_noise(context.samples, context.rng, below_db=20)
        yield _NOISE, overall_score(context.assess_samples(noisy)) - overall_score(context.result)
        reverberant = add_reverb(context.samples, context.rng, decay_seconds=0.4, below_db=3)
        yield _REVERB, overall_score(context.assess_samples(reverberant)) - overall_score(context.result)
