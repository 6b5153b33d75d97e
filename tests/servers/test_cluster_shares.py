"""Fair shares, rate counts and retries on a real Redis, with web and worker contexts in this process."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from threading import Event

import pytest

from app.core.errors import Busy
from app.core.settings import Settings
from app.jobs.cluster import worker
from app.jobs.cluster.sender import task_name
from app.jobs.engine_jobs import EngineJobs
from app.jobs.job_scope import current_scope
from app.startup import open_web, open_worker
from tests.support.jobs import run_as
from tests.support.services import RedisServer
from tests.support.waiting import eventually


class SmallCluster:
    """Two web contexts and a worker with two scorers. A job returns its bytes, and a `held` one waits."""

    def __init__(self, stack, folder, assessor):
        self.redis = stack.enter_context(RedisServer())
        settings = Settings(_env_file=None, data_dir=folder, redis_url=self.redis.url, workers=2, queue=10)
        self.webs = [stack.enter_context(open_web(settings)) for _ in range(2)]
        self.worker = stack.enter_context(open_worker(settings, assessor))
        self.threads = stack.enter_context(ThreadPoolExecutor(40))
        self.begun, self.release = [], Event()
        stack.callback(self.release.set)

    def answer(self, content, **_):
        if b"long" in content:
            current_scope().require_long_turn()
        self.begun.append(content)
        assert b"held" not in content or self.release.wait(120)
        return lambda: content

    def send(self, owner, content, web=0):
        return self.threads.submit(run_as, owner, self.webs[web].jobs, EngineJobs.playback, content)

    def count(self, command, name):
        return sum(self.redis.client.execute_command(command, key) for key in self.redis.client.keys(name))


@pytest.fixture(scope="module")
def running(tmp_path_factory, assessor):
    with ExitStack() as stack:
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        patch.setitem(worker._RETRIES, "min_backoff", 1)
        yield SmallCluster(stack, tmp_path_factory.mktemp("cluster"), assessor)


@pytest.fixture
def cluster(running, monkeypatch):
    class UndecodedAudio:
        def __init__(self, content, *_, **__):
            self.samples = running.answer(content())

    monkeypatch.setattr("app.jobs.engine_jobs.LazyAudio", UndecodedAudio)
    monkeypatch.setattr("app.jobs.engine_jobs.encode_for_playback", bytes)
    running.begun.clear()
    running.release.clear()
    yield running
    running.release.set()


def test_a_key_that_fills_the_queue_neither_shuts_a_learner_out_nor_goes_first(cluster):
    flood = [cluster.send("key", b"held") for _ in range(12)]
    eventually(
        lambda: cluster.count("ZCARD", "*:places") == 12 and cluster.count("HLEN", "*:short.msgs") == 3
    )
    assert isinstance(cluster.send("key", b"one more", web=1).exception(120), Busy)
    learner = cluster.send("learner", b"learner", web=1)
    eventually(lambda: cluster.count("HLEN", "*:short.msgs") == 4)
    cluster.release.set()
    assert [each.result(120) for each in (*flood, learner)] == [b"held"] * 12 + [b"learner"]
    assert cluster.begun.index(b"learner") < 8
    assert [
        key
        for name in ("places*", "arguments:*", "result:*")
        for key in cluster.redis.client.keys(f"*:{name}")
    ] == []


def test_a_short_job_does_not_wait_for_long_ones(cluster):
    long = [cluster.send("lena", b"long and held") for _ in range(6)]
    eventually(lambda: cluster.begun)
    assert cluster.send("omar", b"short").result(120) == b"short"
    assert cluster.begun == [b"long and held", b"short"]
    cluster.release.set()
    assert [each.result(120) for each in long] == [b"long and held"] * 6


def test_a_background_step_that_fails_is_retried_and_then_goes_on(cluster, monkeypatch):
    steps = []

    def task(_):
        steps.append(len(steps))
        return 1 / (len(steps) - 1) == 1

    monkeypatch.setitem(cluster.worker.jobs._tasks, task_name(task), task)
    cluster.webs[0].jobs.enqueue(task)
    eventually(lambda: len(steps) == 3 and not cluster.count("HLEN", "*:step*.msgs"))
    assert steps == [0, 1, 2]


def test_requests_are_counted_across_web_processes(cluster):
    counts = [web.requests.add("key 1") for web in cluster.webs * 2]
    assert [count for count, _ in counts] == [1, 2, 3, 4]
    assert all(0 < seconds <= 60 for _, seconds in counts)
