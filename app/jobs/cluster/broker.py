"""A process's Redis connection: Dramatiq queues, and leases (keys renewed by a heartbeat)."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, Lock, Thread

from dramatiq import Message, Worker, actor
from dramatiq.brokers.redis import RedisBroker
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from app.core.settings import Settings
from engine.errors import SayableError

LEASE_SECONDS = 10
"""A process that has not renewed a key for this long is presumed dead."""

_SOCKET_SECONDS = 5
_RENEW_SECONDS = 2


class RedisLink:
    """Queues and leases, namespaced by model version so that a rolling upgrade keeps versions apart."""

    def __init__(self, settings: Settings, model_version: str) -> None:
        try:
            self.redis = Redis.from_url(
                settings.redis_url or "",
                socket_timeout=_SOCKET_SECONDS,
                socket_connect_timeout=_SOCKET_SECONDS,
                retry=Retry(NoBackoff(), 1),  # For a connection from before a restart.
            )
        except ValueError as error:
            raise SayableError(f"SAYABLE_REDIS_URL cannot be used: {error}") from None
        self._namespace = f"sayable:{model_version}"
        self._sender = self._new_dramatiq_broker()
        self._held: Counter[str] = Counter()
        self._held_lock = Lock()
        self._is_worker = False
        self._closed = Event()
        Thread(target=self._renew, name="leases", daemon=True).start()

    def key(self, *parts: object) -> str:
        return ":".join(map(str, (self._namespace, *parts)))

    def send(self, queue: str, text: str) -> None:
        """Enqueue a message. Raises RedisError."""
        self._sender.enqueue(Message(queue_name=queue, actor_name=queue, args=(text,), kwargs={}, options={}))

    @contextmanager
    def consuming(
        self, queue: str, handle: Callable[[str], None], *, threads: int = 1, poll_milliseconds: int = 500
    ) -> Iterator[None]:
        """Consume a queue for the duration of the block. Retrying is left to the sender."""
        broker = self._new_dramatiq_broker()
        actor(actor_name=queue, queue_name=queue, broker=broker)(lambda text: handle(text))
        worker = Worker(broker, worker_threads=threads, worker_timeout=poll_milliseconds)
        worker.queue_prefetch = threads + 1  # Any more would wait here while another worker is free.
        worker.start()
        try:
            yield
        finally:
            worker.stop()

    @contextmanager
    def holding(self, key: str) -> Iterator[None]:
        """Renew a key's lease for the duration of the block."""
        with self._held_lock:
            self._held[key] += 1
        try:
            yield
        finally:
            with self._held_lock:
                self._held -= Counter([key])

    def announce_worker(self) -> None:
        """Start the heartbeat that tells web processes that a worker is available."""
        self._is_worker = True
        self._renew_once()

    def has_worker(self) -> bool:
        """Whether any worker's heartbeat is alive. Raises RedisError."""
        return bool(self.redis.exists(self.key("worker")))

    def close(self) -> None:
        self._closed.set()
        self.redis.close()

    def _new_dramatiq_broker(self) -> RedisBroker:
        return RedisBroker(client=self.redis, namespace=self._namespace, middleware=[])  # type: ignore[no-untyped-call]

    def _renew(self) -> None:
        while not self._closed.wait(_RENEW_SECONDS):
            self._renew_once()

    def _renew_once(self) -> None:
        with self._held_lock:
            keys = list(self._held)
        with suppress(RedisError), self.redis.pipeline(transaction=False) as commands:
            for key in keys:
                commands.expire(key, LEASE_SECONDS)
            if self._is_worker:
                commands.set(self.key("worker"), "", ex=LEASE_SECONDS)
            commands.execute()
