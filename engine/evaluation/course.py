"""Whether the model voice passes the items of the shipped courses."""

import logging
import random
from collections.abc import Iterator
from itertools import groupby

from engine.assessor import Assessor
from engine.audio.playback import encode_wav
from engine.course import CourseItem, shipped_lessons
from engine.downloads import ModelFolder
from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.evaluation.probes import is_flagged, overall_score
from engine.languages import CHECKED_LANGUAGES, checked_language
from engine.result import GOOD_FROM, Assessment
from engine.synthesis.voices import synthesise_many, synthesise_script
from engine.text.frontend import read_text

_BATCH_SIZE = 100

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
    keys, passes = [], []
    for tag, group in groupby(sorted(items, key=lambda each: each[0]), key=lambda each: each[0]):
        entries = list(group)
        results = _assess(assessor, models, tag, [item for _, _, item in entries])
        for (_, key, item), result in zip(entries, results, strict=True):
            flagged = [word.text for word in result.words if is_flagged(word)]
            keys.append(key)
            passes.append(overall_score(result) >= GOOD_FROM and not flagged)
            if not passes[-1]:
                logger.warning(
                    "%s: “%s” scores %d, flagged %s", key, item.text, overall_score(result), flagged
                )
    return bootstrap_figure(
        "The model voice passes", f"{language} course", mean, keys, passes, unit="percent"
    )


def _assess(
    assessor: Assessor, models: ModelFolder, tag: str, items: list[CourseItem]
) -> Iterator[Assessment]:
    for start in range(0, len(items), _BATCH_SIZE):
        batch = items[start : start + _BATCH_SIZE]
        scripts = [read_text(item.text, language=tag, phones=item.phones()) for item in batch]
        # A batch shares one child process, but only a single script is spoken in its chosen readings.
        plain = [each.spoken for each in scripts if each.is_english and each.phonetic == each.spoken]
        spoken = dict(zip(plain, synthesise_many(plain, language=tag, models=models), strict=True))
        for item, script in zip(batch, scripts, strict=True):
            is_batched = script.phonetic in spoken
            samples = spoken[script.phonetic] if is_batched else synthesise_script(script, models=models)
            yield assessor.assess(encode_wav(samples), item.text, language=tag, phones=item.phones())
