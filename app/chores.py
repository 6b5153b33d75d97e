"""The work that a server or a worker takes up at every start, and keeps looking at."""

from collections.abc import Iterator
from contextlib import contextmanager

from app import throttle
from app.accent import groups, training
from app.admin import rescoring
from app.background import Background
from app.practice import inbox
from app.privacy import files, retention, voices
from app.pronunciations import listening
from app.references import service as references
from app.school import LocalSchool, School

HOURLY = (
    references.resume_preparing,
    files.sweep,
    retention.remove_old_audio,
    voices.drop_stale_items,
    throttle.forget_old,
    listening.step,
    rescoring.step,
    training.step,
    groups.step,
)
_INBOX_SECONDS = 5


@contextmanager
def running(school: LocalSchool) -> Iterator[None]:
    for step in HOURLY:
        school.background.keep_up(step)
    inbox.take_over(school)
    # These are learners' attempts, so they wait neither for the other steps nor for a quiet moment.
    urgent: Background[School] = Background(may_work=lambda: True, repeat_seconds=_INBOX_SECONDS)
    urgent.keep_up(inbox.score_one_left)
    with urgent.running(school):
        yield
