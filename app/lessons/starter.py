"""The starter course."""

import tomllib
from pathlib import Path

from sqlalchemy.orm import Session

from app.lessons.models import Item, Lesson
from app.lessons.prompt import FixedPhones
from app.lessons.readings import parse_fixed, readings_of
from app.tables import Fact

_COURSE = Path(__file__).with_name("starter_course.toml")
_FACT = "starter course"


def add_once(db: Session) -> None:
    """Add the course on the first start. A lesson that a teacher then deletes stays deleted."""
    if db.get(Fact, _FACT):
        return
    db.add(Fact(name=_FACT, value="1"))
    for entry in tomllib.loads(_COURSE.read_text(encoding="utf-8"))["lesson"]:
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
    words = readings_of(text, language)
    return parse_fixed(words, [fixed.get(word.text, "") for word in words])
