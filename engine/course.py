"""A language's course and placement check, read from `engine/languages/<language>/course.toml`.

Each `[[lesson]]` has:

- `key`: its name for good. Schools are given each key once, so changed items need a new key to reach them.
  The lesson `check` is the placement check.
- `title`, `summary`, `topic`: in English, for translation. `level` runs from 1 to 5.
- `items`: texts to read. In a dialogue each is a pair: the other speaker's cue, and the learner's line.
- `track`: `children` or `adults`, or absent for both. `goal`: the learner's goal that it serves best.
- `contrasts`: the pairs of sounds that it teaches, as in `phones.toml`. Tones are named by their IPA letters.
- `sounds`: further sounds that it practises. `focus`: what else it practises, such as `endings`.
- `variety`: its language tag, where that is not the folder's name.
- `fixed`: for an item's word, the one reading that passes, in ARPAbet with stress digits.
- `predates_keys`: whether schools were given it before lessons had keys.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, TypeAlias

from engine.languages import CHECKED_LANGUAGES, language_data
from engine.result import Position
from engine.text.frontend import read_text

Track: TypeAlias = Literal["children", "adults"]


@dataclass(frozen=True)
class CourseItem:
    """A text to read, after `cue` in a dialogue. `fixed` has the pinned ARPAbet of some of its words."""

    text: str
    cue: str | None
    fixed: Mapping[str, str]

    def phones(self) -> list[list[str] | None] | None:
        """The pinned pronunciation of each word, or None if no word has one."""
        if not self.fixed:
            return None
        return [self.fixed.get(word.text, "").split() or None for word in read_text(self.text).words]


@dataclass(frozen=True, kw_only=True)
class CourseLesson:
    """A shipped lesson. `key` starts with its language's folder, and `sounds` includes the contrasts'."""

    key: str
    language: str
    title: str
    summary: str
    topic: str
    level: int
    track: Track | None
    goal: str | None
    focus: str | None
    contrasts: frozenset[frozenset[str]]
    sounds: frozenset[str]
    items: tuple[CourseItem, ...]
    predates_keys: bool


def check_key(language: str) -> str:
    return f"{language}/check"


@cache
def shipped_lessons() -> dict[str, CourseLesson]:
    """Every lesson and check by key: English first, and each language in its course's order."""
    lessons = (
        _lesson(language, entry)
        for language in sorted(CHECKED_LANGUAGES, key=lambda language: language != "en")
        for entry in language_data(language, "course").get("lesson", ())
    )
    return {lesson.key: lesson for lesson in lessons}


def course_of(language: str, track: Track | None = None) -> list[CourseLesson]:
    """A language's lessons in order, without its check: those of one track, or all."""
    return [
        lesson
        for key, lesson in shipped_lessons().items()
        if key.startswith(f"{language}/") and key != check_key(language)
        if track is None or lesson.track in (None, track)
    ]


def lessons_for_sound(
    language: str, phone: str, heard: str | None, position: Position | None = None
) -> list[CourseLesson]:
    """The lessons that practise `phone`, the best first for a learner who says `heard` ("" for nothing)."""

    def fit(lesson: CourseLesson) -> tuple[bool, bool, int]:
        is_dropped_ending = heard == "" and position == "final"
        return (
            frozenset((phone, heard)) not in lesson.contrasts,
            (lesson.focus == "endings") != is_dropped_ending,
            0 if is_dropped_ending and len(lesson.sounds) > 2 else len(lesson.sounds),
        )

    return sorted((lesson for lesson in course_of(language) if phone in lesson.sounds), key=fit)


def _lesson(language: str, entry: Mapping[str, Any]) -> CourseLesson:
    contrasts = frozenset(frozenset(pair.split()) for pair in entry.get("contrasts", ()))
    lines = ((None, item) if isinstance(item, str) else item for item in entry["items"])
    return CourseLesson(
        key=f"{language}/{entry['key']}",
        language=entry.get("variety", language),
        title=entry["title"],
        summary=entry["summary"],
        topic=entry.get("topic", ""),
        level=entry.get("level", 1),
        track=entry.get("track"),
        goal=entry.get("goal"),
        focus=entry.get("focus"),
        contrasts=contrasts,
        sounds=frozenset(entry.get("sounds", "").split()).union(*contrasts),
        items=tuple(CourseItem(text, cue, entry.get("fixed", {}).get(text, {})) for cue, text in lines),
        predates_keys=entry.get("predates_keys", False),
    )
