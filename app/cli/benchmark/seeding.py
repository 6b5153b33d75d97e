"""Seeds a database with fake attempts. The first class is identical at every school size."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from typing import Any

from sqlalchemy import Column, Integer, MetaData, Table, delete, insert, select
from sqlalchemy.orm import Session

from app.cli.benchmark.fake_results import result_for
from app.core.prompt import Prompt
from app.features.accounts import passwords
from app.features.assignments import service as assignments
from app.features.classes import service as classes
from app.features.inbox import service as inbox
from app.features.lessons import service as lessons
from app.models.accounts import Role, User
from app.models.assignments import Submission
from app.models.attempts import Attempt
from app.models.base import Base, now
from app.models.classes import SchoolClass
from app.models.lessons import Item, Lesson

_ITEMS_PER_LESSON = 10
_ATTEMPTS_PER_ITEM = 2
_FREE_ATTEMPTS_PER_WEEK = 5
ATTEMPTS_PER_WEEK = _ITEMS_PER_LESSON * _ATTEMPTS_PER_ITEM + _FREE_ATTEMPTS_PER_WEEK
_MISTAKES: Sequence[dict[str, str]] = (
    {},
    {"TH": "S", "DH": "Z"},
    {"R": "L", "IH": "IY"},
    {"V": "B", "AE": "EH"},
)
_BATCH = 10_000

_Row = dict[str, Any]


@dataclass(frozen=True)
class SchoolSize:
    """The size of a seeded school. Each week, a class reads one lesson twice and does some free practice."""

    classes: int
    learners_a_class: int
    weeks: int

    @property
    def learners(self) -> int:
        return self.classes * self.learners_a_class

    @property
    def attempts(self) -> int:
        return self.learners * self.weeks * ATTEMPTS_PER_WEEK


@dataclass(frozen=True)
class SeededClass:
    school_class: SchoolClass
    teacher: User
    learners: Sequence[User]
    homework: Sequence[tuple[int, Lesson]]
    """Each week's assignment id, with its lesson."""


def seed_school(db: Session, size: SchoolSize) -> SeededClass:
    """Seed a database that holds only the starter course. Returns the first class."""
    english = (lesson for lesson in lessons.list_all(db) if lesson.language == "en")
    starter = [item for lesson in english for item in lesson.items if len(item.text.split()) <= 7]
    items = random.Random(0).sample(starter, size.weeks * _ITEMS_PER_LESSON)
    password_hash = passwords.hash_password(passwords.generate())
    filled = [_add_class(db, number, size, items, password_hash) for number in range(size.classes)]

    # The app's own code stores a few attempts, and SQL copies them with all the rows that belong to them.
    author = User(username="patterns", name="", password_hash=password_hash, role=Role.learner)
    patterns = {item.text: _add_patterns(db, author, item) for item in items}
    sources = Table(
        "sources",
        MetaData(),
        Column("id", Integer, primary_key=True),
        Column("pattern_id", Integer),
        prefixes=["TEMPORARY"],
    )
    sources.create(db.connection())
    last_id = max(row["id"] for rows in patterns.values() for row in rows)
    rows = _attempts(filled, items, patterns, last_id + 1)
    while batch := list(islice(rows, _BATCH)):
        db.execute(insert(Base.metadata.tables["attempts"]), batch)
        db.execute(insert(sources), batch)
        if handed_in := [row for row in batch if "assignment_id" in row]:
            db.execute(insert(Base.metadata.tables[Submission.__tablename__]), handed_in)
    for name in ("results", "word_tallies", "sound_tallies", "mix_ups", "pattern_tallies"):
        table = Base.metadata.tables[name]
        copied = [column for column in table.columns if column.name not in ("id", "attempt_id")]
        copies = select(sources.c.id, *copied).join_from(
            sources, table, table.c.attempt_id == sources.c.pattern_id
        )
        db.execute(insert(table).from_select(["attempt_id", *copied], copies.order_by(sources.c.id)))
    sources.drop(db.connection())
    db.execute(delete(User).where(User.id == author.id))
    return filled[0]


def _add_class(
    db: Session, number: int, size: SchoolSize, items: Sequence[Item], password_hash: str
) -> SeededClass:
    def person(name: str, role: Role) -> User:
        return User(username=f"{name}.{number}", name=name, password_hash=password_hash, role=role)

    teacher = person("teacher", Role.teacher)
    learners = [person(f"learner{place}", Role.learner) for place in range(size.learners_a_class)]
    db.add_all([teacher, *learners])
    db.flush()
    school_class = classes.create(db, teacher, name=f"Class {number}")
    classes.enrol(db, school_class, *learners)
    homework = []
    for week in range(size.weeks):
        own = items[week * _ITEMS_PER_LESSON : (week + 1) * _ITEMS_PER_LESSON]
        lesson = Lesson(owner_id=teacher.id, title=f"Week {week + 1}", language="en")
        lesson.items = [Item(position=place, text=item.text) for place, item in enumerate(own)]
        db.add(lesson)
        db.flush()
        terms = assignments.AssignmentTerms(due_at=now() + timedelta(weeks=week + 1 - size.weeks, days=1))
        homework.append((assignments.create(db, school_class, lesson, terms).id, lesson))
    return SeededClass(school_class, teacher, learners, homework)


def _add_patterns(db: Session, author: User, item: Item) -> list[_Row]:
    prompt, ids = Prompt(text=item.text, language="en"), []
    db.add(author)
    for place, mistakes in enumerate(_MISTAKES):
        result = result_for(item.text, mistakes=mistakes)
        attempt = Attempt(learner=author, client_id=f"{item.id}-{place}", prompt=prompt)
        ids.append(inbox.store_attempt(db, attempt, result).id)
    return [dict(row) for row in db.execute(select(Attempt.__table__).where(Attempt.id.in_(ids))).mappings()]


def _attempts(
    filled: Sequence[SeededClass], starter: Sequence[Item], patterns: dict[str, list[_Row]], first_id: int
) -> Iterator[_Row]:
    """Attempt rows in time order, so that each learner's rows are spread over the table as in real use.

    A row has the columns of its attempt, of its submission if it is homework, and of `sources`.
    """
    rngs = [random.Random(number) for number in range(len(filled))]
    weeks, attempt_id = len(filled[0].homework), first_id
    for step in range(weeks * ATTEMPTS_PER_WEEK):
        week, turn = divmod(step, ATTEMPTS_PER_WEEK)
        place, earlier_tries = divmod(turn, _ATTEMPTS_PER_ITEM)
        at = now() - timedelta(weeks=weeks - step / ATTEMPTS_PER_WEEK)
        for each, rng in zip(filled, rngs, strict=True):
            assignment_id, lesson = each.homework[week]
            for learner in each.learners:
                is_homework = place < _ITEMS_PER_LESSON
                item = lesson.items[place] if is_homework else rng.choice(starter)
                pattern = rng.choice(patterns[item.text])
                row = pattern | {
                    "id": attempt_id,
                    "pattern_id": pattern["id"],
                    "learner_id": learner.id,
                    "client_id": str(step),
                    "item_id": item.id,
                    "created_at": at,
                    # Pages offer a recording where there is a key. None of them opens the file.
                    "upload_key": f"uploads/{attempt_id}",
                    "playback_key": f"playback/{attempt_id}",
                }
                if is_homework:
                    row |= {
                        "attempt_id": attempt_id,
                        "assignment_id": assignment_id,
                        "number": earlier_tries + 1,
                    }
                yield row
                attempt_id += 1
