"""Lexical tone: compares each syllable's pitch contour with the reference's."""

import numpy as np
from scipy.ndimage import median_filter

from engine.acoustic.features import ProsodyFeatures
from engine.arrays import Floats
from engine.result import FAIR_FROM
from engine.scoring.dtw.features import TemplateMatch
from engine.text.script import Script
from engine.text.unspaced_scripts import CHINESE

_FEWEST_VOICED_FRAMES = 6
_POINTS = 7
_OCTAVE_SLIP_SEMITONES = 5
"""A larger jump in one frame is an octave error of the pitch tracker, or creak."""
_LEVEL_SEMITONES = 1.0
"""Shapes much smaller than this are all level, whichever way they lean."""
_CEILING = ((0.35, 0.55, 0.8), (100, FAIR_FROM, 30))


def has_tones(script: Script) -> bool:
    return script.language.partition("-")[0] in CHINESE


def tone_ceilings(match: TemplateMatch, prosody: ProsodyFeatures) -> Floats:
    """Each syllable's highest possible score: 100 where the contours agree, or either is too short.

    eSpeak NG's tones are too rough to mark a person's as wrong.
    """
    ceilings = []
    for theirs, ours in zip(
        match.template.segmentation.syllables, match.warp.segmentation.syllables, strict=True
    ):
        teacher = pitch_contour(match.template.prosody.semitones[slice(*theirs)])
        learner = pitch_contour(prosody.semitones[slice(*ours)])
        ceilings.append(0.0 if teacher is None or learner is None else contour_distance(teacher, learner))
    floor = FAIR_FROM if match.template.is_espeak else 0
    limited: Floats = np.maximum(np.interp(ceilings, *_CEILING), floor).astype(np.float32)
    return limited


def pitch_contour(semitones: Floats) -> Floats | None:
    """The longest continuous run of `semitones`, resampled and mean-centred. None if it is too short."""
    voiced = semitones[np.isfinite(semitones)]
    line = max(
        np.split(voiced, 1 + np.flatnonzero(np.abs(np.diff(voiced)) > _OCTAVE_SLIP_SEMITONES)), key=len
    )
    if len(line) < _FEWEST_VOICED_FRAMES:
        return None
    # The first quarter is still on its way from the syllable before.
    at = np.linspace(len(line) / 4, len(line) - 1, _POINTS)
    points = np.interp(at, np.arange(len(line)), median_filter(line, 3, mode="nearest"))
    shape: Floats = (points - points.mean()).astype(np.float32)
    return shape


def contour_distance(one: Floats, other: Floats) -> float:
    """0 for the same contour and nearly 1 for its mirror image. Pitch range counts for little."""
    return float((one - other).std() / (one.std() + other.std() + _LEVEL_SEMITONES))
