"""Measuring the published figures. Only commands import this."""

from engine.evaluation.accent.suite import accent_figures
from engine.evaluation.course import course_figures
from engine.evaluation.figures import Figure
from engine.evaluation.languages import language_figures
from engine.evaluation.probes import CachingAssessor
from engine.evaluation.published import text_figures
from engine.evaluation.reference import reference_figures, reference_probe_figures
from engine.evaluation.suite import manifest_figures
from engine.evaluation.timed_reading import timed_reading_figures
from engine.evaluation.variants.suite import variant_figures
from engine.evaluation.word_checks import word_check_figures

__all__ = [
    "CachingAssessor",
    "Figure",
    "accent_figures",
    "course_figures",
    "language_figures",
    "manifest_figures",
    "reference_figures",
    "reference_probe_figures",
    "text_figures",
    "timed_reading_figures",
    "variant_figures",
    "word_check_figures",
]
