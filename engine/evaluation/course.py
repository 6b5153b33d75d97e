"""Whether the model voice passes the items of the shipped courses."""

import logging
import random
from collections.abc import Iterator
from functools import partial

from engine.assessor import Assessor
from engine.audio.playback import encode_wav
from engine.course import CourseItem, shipped_lessons
from engine.downloads import ModelFolder
from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.evaluation.probes import is_flagged, overall_score
from engine.languages import CHECKED_LANGUAGES, checked_language
from engine.model_reading import SHORT_CHARACTERS, clearest_reading, passes
from engine.result import Assessment
from engine.synthesis.voices import synthesise_script
from engine.text.frontend import read_text

logger = logging.getLogger(__name__)


def course_figures(assessor: Assessor, models: ModelFolder, *, sample: int | None = None) -> Iterator[Figure]:
    """Each language's pass rate, on all its items or on a seeded `sample` of them. Failures are logged."""
    for language in CHECKED_LANGUAGES:
        yield pass_rate(assessor, models, language, sample=sample)


def pass_rate(assessor: Assessor, models: ModelFolder, language: str, *, sample: int | None = None) -> Figure:
    """The share of items whose model reading scores as good and has no flagged word."""
    items = [
        (lesson.language, lesson.key, item)
        for lesson in shipped_lessons().values()
        if checked_language(lesson.language) == language
        for item in lesson.items
    ]
    if sample is not None and sample < len(items):
        items = random.Random(0).sample(items, sample)
    keys, outcomes = [], []
    for tag, key, item in sorted(items, key=lambda each: each[0]):
        result = _assess(assessor, models, tag, item)
        keys.append(key)
        outcomes.append(passes(result))
        if not outcomes[-1]:
            flagged = [word.text for word in result.words if is_flagged(word)]
            logger.warning("%s: “%s” scores %d, flagged %s", key, item.text, overall_score(result), flagged)
    return bootstrap_figure(
        "The model voice passes", f"{language} course", mean, keys, outcomes, unit="percent"
    )


def _assess(assessor: Assessor, models: ModelFolder, tag: str, item: CourseItem) -> Assessment:
    """The result of the reading that a learner is played."""
    script = read_text(item.text, language=tag, phones=item.phones())
    speak = partial(synthesise_script, script, models=models, keep_loaded=True)
    if script.is_english and len(script.spoken) <= SHORT_CHARACTERS:
        return clearest_reading(script, speak, assessor).result
    return assessor.assess(encode_wav(speak()), item.text, language=tag, phones=item.phones())
