"""A worker's job queue: the Dramatiq actors, which pass engine jobs to this machine's scheduler."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import asdict
from functools import partial
from threading import Event
from typing import Any

from dramatiq import Retry, Worker, actor
from dramatiq.rate_limits import ConcurrentRateLimiter
from dramatiq.rate_limits.backends import RedisBackend as RedisLimiterBackend
from redis import RedisError

from app.core.errors import Unavailable
from app.core.prompt import Prompt
from app.jobs import preparations
from app.jobs.callers import Caller, calling_as
from app.jobs.calls import EngineCall, JobFailure
from app.jobs.cluster import payloads
from app.jobs.cluster.broker import PREPARE_ACTOR, STEP_ACTOR, RedisLink
from app.jobs.cluster.sender import ClusterJobQueue, task_name
from app.jobs.fair_queue import Priority, long_job_limit
from app.jobs.item_cache import PreparedItemCache
from app.jobs.job_queue import BackgroundTask
from app.jobs.job_scope import JobCancelled
from app.jobs.preparations import PreparationState
from app.jobs.scorers.process import TIME_LIMITS
from app.jobs.scorers.scheduler import Scheduler

_SHORT_POLL_MILLISECONDS, _POLL_MILLISECONDS = 40, 250
_YIELD_SECONDS = 0.2
_STEP_MILLISECONDS = 3_600_000
"""A step's time limit. It may wait for a quiet moment, and then train an accent model."""
_MUTEX_MILLISECONDS = 600_000
"""How long a dead worker can keep others off a task. Steps that overlap are safe, and only waste time."""
_RETRIES: dict[str, Any] = {"max_retries": 5, "min_backoff": 2000, "max_backoff": 60_000}


class WorkerJobQueue(ClusterJobQueue):
    """Its own engine jobs run on its own scorers. Tasks and preparations go to whichever worker is free."""

    def __init__(
        self,
        link: RedisLink,
        item_cache: PreparedItemCache,
        scheduler: Scheduler,
        tasks: Iterable[BackgroundTask],
    ) -> None:
        super().__init__(link, item_cache, scheduler.size)
        self._scheduler = scheduler
        self._tasks = {task_name(task): task for task in tasks}
        self._mutexes = RedisLimiterBackend(client=link.redis)
        self._stopping = Event()

    @contextmanager
    def running(self, ctx: object) -> Iterator[None]:
        """Consume the queues. On exit, running jobs finish and a preparation is left to another worker."""
        size, step = self._scheduler.size, partial(self._step, ctx)
        with (
            self._consuming(STEP_ACTOR, step, 1, time_limit=_STEP_MILLISECONDS, **_RETRIES),
            self._consuming(PREPARE_ACTOR, self._prepare, 1, time_limit=_STEP_MILLISECONDS, **_RETRIES),
            self._answering(Priority.long, long_job_limit(size)),
            # With one job waiting here, no scorer idles while the next message is fetched.
            self._answering(Priority.short, size + 1),
        ):
            try:
                yield
            finally:
                self._stopping.set()

    def heartbeat(self) -> None:
        with suppress(RedisError):
            self._link.announce_scorers(self._scheduler.size if self.can_work() else 0)

    def can_work(self) -> bool:
        with suppress(RedisError):
            return self._scheduler.can_work() and bool(self._link.redis.ping())
        return False

    @contextmanager
    def _place(self, owner: str) -> Iterator[None]:
        """A worker's own callers are a few threads, which need no admission."""
        yield

    def _execute(self, call: EngineCall, owner: str) -> Any:
        return self._scheduler.run(call, owner)

    def _answering(self, priority: Priority, threads: int) -> AbstractContextManager[None]:
        """The page or the inbox sends a failed recording again, so these actors have no retries."""
        answer, limit = partial(self._answer, priority), 1000 * TIME_LIMITS[priority]
        return self._consuming(priority.value, answer, threads, store_results=True, time_limit=limit)

    @contextmanager
    def _consuming(
        self, name: str, handle: Callable[..., Any], threads: int, **options: Any
    ) -> Iterator[None]:
        """Run an actor on threads of its own, so that no kind of work can take another's."""
        broker = self._link.new_broker()
        actor(actor_name=name, queue_name=name, broker=broker, **options)(lambda *args: handle(*args))
        broker.emit_after("process_boot")
        poll = _SHORT_POLL_MILLISECONDS if name == Priority.short else _POLL_MILLISECONDS
        worker = Worker(broker, worker_threads=threads, worker_timeout=poll)
        worker.queue_prefetch = threads  # Any more would wait here while another worker is free.
        worker.start()
        try:
            yield
        finally:
            worker.stop()

    def _answer(self, priority: Priority, arguments_key: str, owner: str) -> dict[str, Any] | None:
        payload = self._link.redis.get(arguments_key)
        if payload is None:  # Its request has ended.
            return None
        try:
            call = payloads.load_call(payload, priority)
            del payload
            return {"result": payloads.dump_result(call, self._scheduler.run(call, owner))}
        except Exception as error:
            return {"failure": asdict(JobFailure.of(error))}

    def _prepare(self, payload: str) -> None:
        call = payloads.load_call(payload, Priority.background)
        prompt, failed = call.options["prompt"], None
        try:
            if not self._item_cache.has(prompt):
                self._scheduler.run(call, preparations.OWNER, partial(self._note_progress, prompt))
        except Exception as error:
            if isinstance(error, Unavailable) or self._stopping.is_set():
                raise Retry from None
            failed = preparations.failed_state(prompt, error)
        self._states.set(prompt, failed)

    def _note_progress(self, prompt: Prompt, share: float) -> None:
        with suppress(RedisError):
            if self._states.is_wanted(prompt) and not self._stopping.is_set():
                return self._states.set(prompt, PreparationState.working(share))
        raise JobCancelled

    def _step(self, ctx: object, name: str) -> None:
        """Do one step of a task. While another worker is at the same task, Dramatiq retries the message."""
        task = self._tasks.get(name)
        if task is None:  # Another release sent it. The hourly round does that work.
            return
        while not self._scheduler.is_idle():
            if self._stopping.is_set():
                raise Retry
            time.sleep(_YIELD_SECONDS)
        key = self._link.key("stepping", name)
        mutex = ConcurrentRateLimiter(self._mutexes, key, ttl=_MUTEX_MILLISECONDS)  # type: ignore[no-untyped-call]
        with mutex.acquire(), calling_as(Caller(is_background=True)):
            has_more = task(ctx)
        if has_more:
            self.enqueue(task)
