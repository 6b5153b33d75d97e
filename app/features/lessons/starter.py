"""The starter course."""

import tomllib
from pathlib import Path
from typing import Any

from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.features.lessons.readings import parse_pinned, word_variants
from app.models.base import SiteValue
from app.models.lessons import Item, Lesson
from app.models.prompt import FixedPhones

_COURSE = Path(__file__).with_name("starter_course.toml")
_INSTALLED_KEY = "starter course"


def course() -> list[dict[str, Any]]:
    lessons: list[dict[str, Any]] = tomllib.loads(_COURSE.read_text(encoding="utf-8"))["lesson"]
    return lessons


def add_once(db: Session) -> None:
    """Add the course on the first start. A lesson that a teacher then deletes stays deleted."""
    lock_for_writing(db)
    if db.get(SiteValue, _INSTALLED_KEY):
        return
    db.add(SiteValue(name=_INSTALLED_KEY, value="1"))
    for entry in course():
        language, fixed = entry.get("language", "en"), entry.get("fixed", {})
        items = [
            Item(position=position, text=text, phones=_phones(text, language, fixed.get(text)))
            for position, text in enumerate(entry["items"], 1)
        ]
        db.add(
            Lesson(
                title=entry["title"],
                summary=entry["summary"],
                topic=entry["topic"],
                language=language,
                items=items,
            )
        )


def _phones(text: str, language: str, fixed: dict[str, str] | None) -> FixedPhones | None:
    if fixed is None:
        return None
    words = word_variants(text, language)
    return parse_pinned(words, [fixed.get(word.text, "") for word in words])
