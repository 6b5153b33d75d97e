"""Periodic tasks, which a server or worker runs at start-up and then at intervals."""

from collections.abc import Iterator
from contextlib import contextmanager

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
from app.jobs.context import AppContext, LocalAppContext
from app.jobs.task_queue import LocalTaskQueue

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
_INBOX_SECONDS = 5


@contextmanager
def running(ctx: LocalAppContext) -> Iterator[None]:
    for task in HOURLY:
        ctx.tasks.schedule_periodic(task)
    inbox.expire_leases(ctx.transactions)
    # Abandoned uploads get their own queue, so they wait neither for other tasks nor for an idle pool.
    urgent: LocalTaskQueue[AppContext] = LocalTaskQueue(may_work=lambda: True, repeat_seconds=_INBOX_SECONDS)
    urgent.schedule_periodic(inbox.score_abandoned_upload)
    # So does work for learning platforms, which may keep it waiting.
    outgoing: LocalTaskQueue[AppContext] = LocalTaskQueue(
        may_work=lambda: True, repeat_seconds=_INBOX_SECONDS
    )
    outgoing.schedule_periodic(delivery.send_next)
    outgoing.schedule_periodic(roster.read_next)
    with urgent.running(ctx), outgoing.running(ctx):
        yield
