"""Periodic tasks, which a server or worker runs at start-up and then at intervals."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from app.features.accent import groups, training
from app.features.accounts import submissions, throttle
from app.features.admin import rescoring
from app.features.assignments import measures
from app.features.inbox import service as inbox
from app.features.lti import delivery, roster
from app.features.privacy import erasure, retention
from app.features.pronunciations import decoding
from app.features.references import service as references
from app.jobs import file_deletion
from app.jobs.context import AppContext
from app.jobs.timers import repeating

HOURLY = (
    references.resume_preparing,
    file_deletion.sweep,
    retention.remove_old_audio,
    erasure.drop_stale_items,
    erasure.remove_partial_files,
    throttle.delete_expired,
    submissions.expire_old,
    decoding.decode_next_example,
    measures.fill_missing,
    rescoring.rescore_next_attempt,
    training.train_next_model,
    groups.analyse_next_group,
)
_ROUND_SECONDS = 3600
_OVERDUE = (inbox.score_abandoned_upload, delivery.send_next, roster.read_next)
"""Work that a learner or a platform is owed. It is leased in the database, and waits for no quiet moment."""
_OVERDUE_SECONDS = 5


@contextmanager
def running(ctx: AppContext) -> Iterator[None]:
    def enqueue_hourly() -> None:
        for task in HOURLY:
            ctx.jobs.enqueue(task)

    enqueue_hourly()
    inbox.expire_leases(ctx.transactions)
    with ExitStack() as timers:
        timers.enter_context(repeating(enqueue_hourly, _ROUND_SECONDS, at_once=False))
        for task in _OVERDUE:
            timers.enter_context(repeating(partial(task, ctx), _OVERDUE_SECONDS))
        yield
