"""Factories for attempts with fabricated results, and for homework."""

import secrets
from datetime import timedelta

from sqlalchemy import select

from app.cli.benchmark.fake_results import result_for
from app.core.prompt import Prompt
from app.features.assignments import service as assignments
from app.features.classes import service as classes
from app.features.inbox import service as inbox
from app.features.lessons import service as lessons
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.base import now
from app.models.lessons import Lesson


def store_attempt(
    site,
    learner_id,
    text,
    *,
    days_ago=0,
    at=None,
    audio=None,
    item_id=None,
    result=None,
    timed=None,
    language="en",
    **marks,
):
    """Store an attempt at `text` and return its id. It has a recording only if `audio` is given."""
    with site.ctx.transactions.begin() as db:
        prompt = lessons.get_item(db, item_id).prompt if item_id else Prompt(text=text, language=language)
        result = result or result_for(text, language=prompt.language, **marks)
        attempt = Attempt(learner_id=learner_id, client_id=secrets.token_hex(8), prompt=prompt)
        attempt.timed_seconds = timed
        inbox.store_attempt(db, attempt, result)
        attempt.created_at = at or now() - timedelta(days=days_ago)
        if audio:
            attempt.upload_key = site.ctx.store.add("uploads", audio)
            attempt.playback_key = site.ctx.store.add("playback", audio)
        return attempt.id


def shipped_lesson(site, key):
    with site.ctx.transactions() as db:
        return lessons.get(db, db.scalar(select(Lesson.id).where(Lesson.course_key == key)))


def sit_check(site, learner_id, language="en", **marks):
    """Store an attempt at each sentence of a level check. `marks` are as for `result_for`."""
    for item in shipped_lesson(site, f"{language}/check").items:
        result = result_for(item.text, language=language, **marks)
        store_attempt(site, learner_id, item.text, item_id=item.id, result=result)


def set_homework(site, teacher_id, learner_id, lesson_id, *, due_in_days=3, **terms):
    """Put the learner in a new class that has this lesson to do. Gives the ids of class and assignment."""
    with site.ctx.transactions.begin() as db:
        school_class = classes.create(db, db.get(User, teacher_id), name=f"Class {secrets.token_hex(2)}")
        classes.enrol(db, school_class, db.get(User, learner_id))
        terms = assignments.AssignmentTerms(due_at=now() + timedelta(days=due_in_days), **terms)
        assignment = assignments.create(db, school_class, lessons.get(db, lesson_id), terms)
        db.flush()
        return school_class.id, assignment.id
