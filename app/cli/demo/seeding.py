"""Seeds two weeks of one class's activity, through the same services that the routes call."""

import time
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from app import periodic_tasks
from app.cli.demo import script
from app.cli.demo.script import HOMEWORK, DemoLearner, ScriptedReading
from app.cli.demo.speech import DemoSpeech
from app.features.accounts import service as accounts
from app.features.accounts.api_keys import DEFAULT_SCOPES
from app.features.admin import service as people
from app.features.assignments import service as assignments
from app.features.attempts import service as attempts
from app.features.attempts.results import assessment_of
from app.features.classes import service as classes
from app.features.consent import policy
from app.features.inbox import service as inbox
from app.features.lessons import editing
from app.features.lessons import service as lessons
from app.features.privacy import service as privacy
from app.features.pronunciations import overrides
from app.features.references import service as references
from app.features.review import answers
from app.features.review import service as reviews
from app.jobs.context import AppContext, LocalAppContext
from app.jobs.engine_jobs import EngineJobs
from app.models.accounts import Role, User
from app.models.assignments import Assignment
from app.models.attempts import Attempt
from app.models.base import now
from engine.api.models import ModelFolder
from engine.result import Verdict

ADMIN, TEACHER = "admin", "teacher"

_TEXT_WITH_REFERENCE = HOMEWORK[1].texts[0]
_TEXT_WITH_NAME = HOMEWORK[1].texts[2]
_SPOKEN_COMMENT = "Good work. Listen to the model once more."
_ACCEPTED_VARIANT = "brother", ("B", "R", "AH1", "DH", "AH0")
_WITHOUT_CONSENT = 7
_SMALL_SLIPS = ("ship", "live", "very")
_VERDICT_POINTS = {"good": 0, "fair": -4, "wrong": -8, "omitted": -12}


def username_of(pupil: DemoLearner) -> str:
    return f"learner{pupil.number}"


def seed_demo(
    ctx: LocalAppContext,
    *,
    learners: int,
    password: str,
    track: Callable[[Sequence[ScriptedReading]], Iterable[ScriptedReading]],
) -> None:
    """Create the demo school. Every account gets `password`. `track` shows the scoring progress."""
    pupils = [DemoLearner(number) for number in range(1, learners + 1)]
    readings = script.readings(pupils)
    speech = DemoSpeech(
        ModelFolder(ctx.settings.model_dir), [_TEXT_WITH_REFERENCE, _SPOKEN_COMMENT], readings
    )
    with ctx.transactions.begin() as db:
        item_ids = _set_up(db, ctx, pupils, password)
        recorded = lessons.get_item(db, item_ids[_TEXT_WITH_REFERENCE])
        references.add_recording(
            ctx, recorded, _user(db, TEACHER), speech.of_teacher(_TEXT_WITH_REFERENCE), insist=True
        )
    _wait_until_prepared(ctx)
    made = {
        _practise(ctx, item_ids[each.text], each, speech.of_pupil(each)): each for each in track(readings)
    }
    with ctx.transactions.begin() as db:
        # Backdated last, as an attempt after the due date would not have counted.
        for assignment, homework in zip(
            db.scalars(select(Assignment).order_by(Assignment.id)), HOMEWORK, strict=True
        ):
            assignment.created_at, assignment.due_at = (
                _day(homework.set_on),
                _evening(ctx, homework.due_on),
            )
        _review(db, ctx, made, ctx.jobs.run(EngineJobs.playback, speech.of_teacher(_SPOKEN_COMMENT)))
        overrides.accept(db, ctx.jobs, _user(db, TEACHER), *_ACCEPTED_VARIANT)
    with periodic_tasks.running(ctx):
        ctx.jobs.wait()


def _set_up(db: Session, ctx: AppContext, pupils: Sequence[DemoLearner], password: str) -> dict[str, int]:
    """Create the accounts, class, lessons and assignments. Returns each item's id by its text."""
    admin = accounts.create(db, name="Admin", username=ADMIN, password=password, role=Role.admin)
    teacher = accounts.create(db, name="Teacher", username=TEACHER, password=password)
    people.set_access(db, admin, teacher, role=Role.teacher, active=True)
    policy.change(db, admin, policy.PrivacyPolicy(consent="guardian", retention_days=365))
    people.create_key(db, admin, "Demo key", DEFAULT_SCOPES)
    school_class = classes.create(db, teacher, name="Demo class")
    for pupil in pupils:
        name = f"Learner {pupil.number}"
        learner = accounts.create(db, name=name, username=username_of(pupil), password=password)
        accounts.update_profile(
            learner, name=name, first_language=pupil.first_language, age_group=pupil.age_group
        )
        classes.enrol(db, school_class, learner)
        if pupil.number != _WITHOUT_CONSENT:
            privacy.record_consent(
                db, ctx, teacher, learner, is_given=True, guardian=f"Parent {pupil.number}"
            )
    item_ids: dict[str, int] = {}
    for homework in HOMEWORK:
        lesson = editing.new_lesson(teacher, title=homework.title, summary=homework.summary, language="en")
        editing.add_items(lesson, "\n".join(homework.texts), split=False, max_words=ctx.settings.max_words)
        db.add(lesson)
        db.flush()
        assignments.create(
            db, school_class, lesson, assignments.AssignmentTerms(due_at=_day(1), max_attempts=3)
        )
        item_ids |= {item.text: item.id for item in lesson.items}
    return item_ids


def _wait_until_prepared(ctx: AppContext) -> None:
    """Block until the items are prepared, so that attempts get evidence from all four scorers."""
    with ctx.transactions() as db:
        items = lessons.items_with_examples(db)
        while any(state.stage in ("waiting", "working") for state in ctx.jobs.prepare_all(items).values()):
            time.sleep(0.1)


def _practise(ctx: AppContext, item_id: int, reading: ScriptedReading, upload: bytes) -> int:
    with ctx.transactions.begin() as db:
        learner, prompt = _user(db, username_of(reading.pupil)), lessons.get_item(db, item_id).prompt
    sent = inbox.submit(ctx, learner, prompt, upload, client_id=f"demo{reading.day}")
    with ctx.transactions.begin() as db:
        attempt = attempts.get(db, learner, sent.attempt.id)
        attempt.created_at = attempt.results[0].created_at = _day(reading.day)
    return sent.attempt.id


def _review(db: Session, ctx: AppContext, made: dict[int, ScriptedReading], spoken: bytes) -> None:
    """Review every third attempt, and give Learner 1 one answered and one open request for a second look."""
    teacher = _user(db, TEACHER)
    found = (attempts.get(db, teacher, attempt_id) for attempt_id in made)
    audible = [attempt for attempt in found if attempt.has_audio and attempt.overall is not None]
    answered, *_, waiting = (
        each for each in audible if made[each.id].pupil.number == 1 and any(made[each.id].slips)
    )
    answers.request_review(db, answered.learner, answered, "I think I said it right.")
    for attempt in audible[::3]:
        if attempt not in (answered, waiting):
            reviews.record(db, ctx, teacher, attempt, _review_input(attempt, made[attempt.id]))
    comment = "Nearly! Only one word to mend. Tap it, and listen to the model."
    reviews.record(db, ctx, teacher, answered, _review_input(answered, made[answered.id], comment, spoken))
    answers.request_review(db, waiting.learner, waiting, "Which word was wrong?")
    with_the_name = [
        each for each in audible if each.text == _TEXT_WITH_NAME and not any(made[each.id].slips)
    ]
    for attempt in with_the_name[:3]:
        references.mark(db, ctx, teacher, attempt, is_good=True)


def _review_input(
    attempt: Attempt, reading: ScriptedReading, comment: str = "", spoken: bytes | None = None
) -> reviews.ReviewInput:
    """A review whose verdicts follow the script. Each changed verdict also moves the score."""
    result = assessment_of(attempt)
    verdicts: list[Verdict] = [
        ("fair" if word.text in _SMALL_SLIPS else "wrong") if is_slip else "good"
        for word, is_slip in zip(result.words, reading.slips, strict=True)
    ]
    words_said = len(reading.said.split())
    verdicts[words_said:] = ["omitted"] * (len(verdicts) - words_said)
    change = sum(
        _VERDICT_POINTS[new] - _VERDICT_POINTS[word.verdict]
        for word, new in zip(result.words, verdicts, strict=True)
    )
    return reviews.ReviewInput(
        result_id=attempt.results[-1].id,
        score=max(0, min(100, (attempt.overall or 0) + change)),
        verdicts=verdicts,
        comment=comment,
        spoken=spoken,
    )


def _user(db: Session, username: str) -> User:
    return db.scalars(select(User).where(User.username == username)).one()


def _day(day: float) -> datetime:
    return now() + timedelta(days=day)


def _evening(ctx: AppContext, day: int) -> datetime:
    return _day(day).astimezone(ctx.settings.time_zone).replace(hour=23, minute=59, second=0, microsecond=0)
