"""What goes with scoring: audio quality warnings, progress, stage timings and score uncertainty."""

from engine.audio.quality import CLIPPED, NOISY, TELEPHONE_BAND
from engine.preparation.corrections import timing_fits
from engine.preparation.timings import Progress
from engine.scoring.uncertainty import score_uncertainty
from engine.stopwatch import timing

__all__ = ["CLIPPED", "NOISY", "TELEPHONE_BAND", "Progress", "score_uncertainty", "timing", "timing_fits"]
