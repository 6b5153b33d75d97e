from contextlib import closing
from threading import Event

import pytest

from app.jobs.calls import EngineCall
from app.jobs.local import LocalJobQueue
from app.jobs.scorers.base import InProcessScorer
from app.jobs.scorers.scheduler import Scheduler
from app.jobs.timers import repeating


@pytest.fixture
def scheduler():
    with closing(Scheduler([InProcessScorer(None)])) as scheduler:
        yield scheduler


@pytest.fixture
def jobs(scheduler):
    return LocalJobQueue(scheduler, None, capacity=1)


def counting(name, times):
    def step(done):
        done.append(name)
        return done.count(name) < times

    return step


def test_steps_take_turns_and_wait_while_a_learner_is_scored(scheduler, jobs, monkeypatch):
    done, asked, scored, is_idle = [], Event(), Event(), scheduler.is_idle
    monkeypatch.setattr(scheduler, "is_idle", lambda: is_idle() or asked.set())
    scheduler.submit(EngineCall(lambda _: scored.wait(60)), "a learner")
    with jobs.running(done):
        jobs.enqueue(counting("long", 3))
        jobs.enqueue(counting("short", 1))
        assert asked.wait(60)
        assert done == []
        scored.set()
        jobs.wait()
    assert done == ["long", "short", "long", "long"]


def test_a_failing_step_is_logged_and_stops_no_other(jobs, caplog):
    done = []
    with jobs.running(done):
        jobs.enqueue(lambda _: 1 / 0)
        jobs.enqueue(counting("next", 1))
        jobs.wait()
    assert done == ["next"]
    assert "ZeroDivisionError" in caplog.text


def test_a_repeated_step_comes_round_again_even_after_a_failure():
    calls, again = [], Event()

    def step():
        calls.append(1)
        return again.set() if len(calls) == 3 else 1 / 0

    with repeating(step, 0.01):
        assert again.wait(60)
