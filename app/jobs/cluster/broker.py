"""A process's Redis connection and Dramatiq broker, and the list of live workers."""

from typing import Any, cast

from dramatiq import Message
from dramatiq.brokers.redis import RedisBroker
from dramatiq.middleware import Retries, TimeLimit
from dramatiq.results import Results
from dramatiq.results.backends import RedisBackend
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from app.core.settings import Settings
from engine.errors import SayableError

HEARTBEAT_SECONDS = 10
"""A process that has been silent for this long is presumed dead, and its messages go to other workers."""

PREPARE_ACTOR, STEP_ACTOR = "prepare", "step"
"""Two more actors run engine jobs, and are named by their priority. Each actor has a queue of its name."""

_SOCKET_SECONDS = 5
_RESULT_MILLISECONDS = 30_000
"""How long a result that nobody collects is kept. It may hold a guest's voice."""
_DEAD_LETTER_MILLISECONDS = 3_600_000
_MAINTENANCE_PER_MILLION = 50_000
"""The share of commands that look for dead workers' messages: enough to find them within seconds."""


class RedisLink:
    """Everything is namespaced by model version, so that a rolling upgrade keeps versions apart."""

    def __init__(self, settings: Settings, model_version: str) -> None:
        try:
            self.redis = Redis.from_url(
                settings.redis_url or "",
                socket_timeout=_SOCKET_SECONDS,
                socket_connect_timeout=_SOCKET_SECONDS,
                retry=Retry(NoBackoff(), 1),  # For a connection from before a restart.
                max_connections=2**16,  # Each waiting request holds one, so the threads are the limit.
            )
        except ValueError as error:
            raise SayableError(f"SAYABLE_REDIS_URL cannot be used: {error}") from None
        self._namespace = f"sayable:{model_version}:jobs"
        self.results = RedisBackend(
            client=self.redis, namespace=self.key("result"), use_namespace_prefix_keys=True
        )
        self._sender = self.new_broker()

    def new_broker(self) -> RedisBroker:
        return RedisBroker(  # type: ignore[no-untyped-call]
            client=self.redis,
            namespace=self._namespace,
            heartbeat_timeout=1000 * HEARTBEAT_SECONDS,
            maintenance_chance=_MAINTENANCE_PER_MILLION,
            dead_message_ttl=_DEAD_LETTER_MILLISECONDS,
            middleware=[
                TimeLimit(),
                Retries(max_retries=0),
                Results(backend=self.results, result_ttl=_RESULT_MILLISECONDS),  # type: ignore[no-untyped-call]
            ],
        )

    def key(self, *parts: object) -> str:
        return ":".join(map(str, (self._namespace, *parts)))

    def send(self, actor: str, *args: object) -> Message[Any]:
        """Send a message to an actor, which only workers declare. Raises RedisError."""
        return self._sender.enqueue(
            Message(queue_name=actor, actor_name=actor, args=args, kwargs={}, options={})
        )

    def clock(self) -> int:
        """Redis's time in seconds, which avoids clock skew between machines."""
        return int(cast(Any, self.redis.time())[0])

    def announce_scorers(self, count: int) -> None:
        """A worker's heartbeat, which says how many scoring processes it has. Raises RedisError."""
        moment, commands = self.clock(), self.redis.pipeline()
        commands.zremrangebyscore(self.key("scorers"), "-inf", moment)
        if count:
            names = (f"{self._sender.broker_id}:{number}" for number in range(count))
            commands.zadd(self.key("scorers"), dict.fromkeys(names, moment + HEARTBEAT_SECONDS))
        commands.execute()

    def live_scorers(self) -> int:
        """The number of scoring processes in all live workers. Raises RedisError."""
        return int(self.redis.zcount(self.key("scorers"), self.clock(), "+inf"))

    def close(self) -> None:
        self.redis.close()
