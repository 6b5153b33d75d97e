"""The source files of translatable messages, split into learner-facing and staff-facing."""

from collections import defaultdict
from collections.abc import Iterator
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

import app
import engine
from app.core.resources import STATIC, TEMPLATES
from app.core.translation.extraction import (
    SourceMessage,
    extract_from_python,
    extract_from_script,
    extract_from_template,
)
from app.features.sounds import guide
from engine.api.course import shipped_lessons
from engine.api.scoring import CLIPPED, NOISY, TELEPHONE_BAND

_APP, _ENGINE = Path(app.__file__).parent, Path(engine.__file__).parent
_NO_PAGES = ("app/cli/*", "engine/training/*", "engine/evaluation/*", "engine/manifest.py")

# A template or a script is a learner's unless it is named here, so that a new one is not missed.
_STAFF_PAGES = (
    "static/js/import.js",
    "static/js/order.js",
    "static/js/spoken-comment.js",
    "static/js/studio.js",
    "templates/accent/*",
    "templates/admin/*",
    "templates/assignments/*",
    "templates/classes/*",
    "templates/details/*",
    "templates/imports/*",
    "templates/lti/cho*",
    "templates/lti/course.html",
    "templates/lti/registered.html",
    "templates/privacy/class.html",
    "templates/privacy/consent.html",
    "templates/privacy/theirs.html",
    "templates/pronunciations/*",
    "templates/review/attempt.html",
    "templates/review/parts.html",
    "templates/review/queue.html",
    "templates/review/standing.html",
    "templates/teach/*",
)
_LEARNERS_AMONG_THEM = (
    "templates/accent/parts.html",
    "templates/accent/profile.html",
    "templates/classes/join*",
)
# Most errors are raised for teachers and admins, so the modules whose texts reach a learner are named.
_LEARNERS_MODULES = (
    "app/core/disk.py",
    "app/core/errors.py",
    "app/core/storage/base.py",
    "app/core/translation/*",
    "app/features/accent/names.py",
    "app/features/accounts/*",
    "app/features/assignments/homework.py",
    "app/features/assignments/own_work.py",
    "app/features/assignments/sittings.py",
    "app/features/attempts/*",
    "app/features/classes/service.py",
    "app/features/consent/*",
    "app/features/drills/*",
    "app/features/federation/handshakes.py",
    "app/features/inbox/*",
    "app/features/lti/launch.py",
    "app/features/lti/links.py",
    "app/features/placement/*",
    "app/features/practice/*",
    "app/features/privacy/*",
    "app/features/progress/*",
    "app/features/reports/learner_report.py",
    "app/features/review/answers.py",
    "app/features/sounds/*",
    "app/features/sso/admission.py",
    "app/features/sso/service.py",
    "app/jobs/decoder*.py",
    "app/jobs/engine_jobs.py",
    "app/jobs/model_audio.py",
    "app/web/accent/routes.py",
    "app/web/accounts/*",
    "app/web/assignments/learner_routes.py",
    "app/web/classes/join_routes.py",
    "app/web/drills/*",
    "app/web/install/*",
    "app/web/lessons/routes.py",
    "app/web/lti/platform_routes.py",
    "app/web/middleware/*",
    "app/web/placement/*",
    "app/web/practice/*",
    "app/web/privacy/*",
    "app/web/progress/*",
    "app/web/reports/*",
    "app/web/shared/*",
    "app/web/sounds/*",
    "app/web/sso/routes.py",
    "app/web/translation/*",
    "engine/acoustic/*",
    "engine/assess.py",
    "engine/audio/*",
    "engine/preparation/espeak_alignment.py",
    "engine/preparation/preparer.py",
    "engine/report.py",
    "engine/scoring/*",
    "engine/synthesis/voices.py",
    "engine/text/*",
)


@cache
def messages(*, staff: bool) -> dict[SourceMessage, list[str]]:
    """The learner's messages, and with `staff` all the others too, each with the files that it is in."""
    files = defaultdict(set)
    for name, message in _all(staff=staff):
        files[message].add(name)
    return {message: sorted(names) for message, names in files.items()}


def _all(*, staff: bool) -> Iterator[tuple[str, SourceMessage]]:
    for folder, pattern, extract in (
        (TEMPLATES, "*.html", extract_from_template),
        (STATIC, "*.js", extract_from_script),
        (_APP, "*.py", extract_from_python),
        (_ENGINE, "*.py", extract_from_python),
    ):
        for path in sorted(folder.rglob(pattern)):
            name = path.relative_to(folder.parent).as_posix()
            if not _matches(name, _NO_PAGES) and (staff or _is_for_learners(name)):
                yield from ((name, message) for message in extract(path))
    for name, text in _data_messages():
        yield name, SourceMessage(text.replace("%", "%%"), is_preformatted=True)


def _data_messages() -> Iterator[tuple[str, str]]:
    """Messages held as data: the engine's tips and warnings, and the starter course's titles."""
    yield from ((f"engine/languages/{language}/sounds.toml", text) for language, text in guide.messages())
    for warning in (TELEPHONE_BAND, CLIPPED, NOISY):
        yield "engine/audio/quality.py", warning
    for key, lesson in shipped_lessons().items():
        name = f"engine/languages/{key.partition('/')[0]}/course.toml"
        yield from ((name, text) for text in (lesson.topic, lesson.title, lesson.summary) if text)


def _is_for_learners(name: str) -> bool:
    if name.endswith(".py"):
        return _matches(name, _LEARNERS_MODULES)
    return _matches(name, _LEARNERS_AMONG_THEM) or not _matches(name, _STAFF_PAGES)


def _matches(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatch(name, pattern) for pattern in patterns)
