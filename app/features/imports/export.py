"""Exporting a lesson as a ZIP that the lesson import accepts."""

import io
import json
from zipfile import ZIP_DEFLATED, ZipFile

from sqlalchemy.orm import Session

from app.core.spreadsheets.writing import Sheet, as_xlsx
from app.core.storage import Store
from app.features.imports.lessons import SEPARATOR
from app.models import audit
from app.models.accounts import User
from app.models.lessons import Lesson
from engine.api.audio import PLAYBACK_SUFFIX

_HEADER = ("lesson", "text", "language", "audio", "summary", "readings", "timings", "accepted", "cue")


def lesson_as_zip(store: Store, lesson: Lesson) -> bytes:
    """Export a lesson with its teachers' recordings, but no learner's.

    The rows are in XLSX, as CSV cannot keep “=1+1” both safe and unchanged.
    """
    rows: list[tuple[str, ...]] = [_HEADER]
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for number, item in enumerate(lesson.items, 1):
            names: list[str] = []
            timings = []
            for example in item.examples:
                # The playback copy has none of the tags or the video that the upload may have had.
                if example.attempt_id is None and (audio := store.get(example.playback_key)):
                    names.append(f"audio/{number:03}-{len(names) + 1}{PLAYBACK_SUFFIX}")
                    timings.append(example.edges)
                    archive.writestr(names[-1], audio)
            rows.append(
                (
                    lesson.title,
                    item.text,
                    lesson.language,
                    SEPARATOR.join(names),
                    lesson.summary if number == 1 else "",
                    SEPARATOR.join(" ".join(word or ()) for word in item.phones or ()),
                    json.dumps(timings) if any(timings) else "",
                    SEPARATOR.join(
                        f"{'' if each.accepted else 'not '}{each.word}: {' '.join(each.phones)}"
                        for each in item.prompt.amendments
                    ),
                    item.cue or "",
                )
            )
        archive.writestr("lesson.xlsx", as_xlsx([Sheet("Lesson", rows)]))
    return content.getvalue()


def export_lesson(db: Session, store: Store, teacher: User, lesson: Lesson) -> bytes:
    """`lesson_as_zip`, with an entry in the audit log."""
    content = lesson_as_zip(store, lesson)
    audit.record(db, teacher, audit.Action.export, f"The lesson “{lesson.title}”")
    return content
