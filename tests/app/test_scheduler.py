"""The order in which jobs run, with jobs that need no models."""

from contextlib import ExitStack, closing
from threading import Event

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.core.errors import Busy, Unavailable
from app.jobs.calls import EngineCall
from app.jobs.fair_queue import OVERBOOKING, FairQueue, Priority, admits
from app.jobs.job_scope import JobCancelled, current_scope
from app.jobs.local import LocalJobQueue
from app.jobs.scorers.base import InProcessScorer
from app.jobs.scorers.scheduler import Scheduler
from engine import SayableError
from tests.support.waiting import eventually

SHORT, LONG, BACKGROUND = Priority


class JobLog:
    """A scheduler whose jobs note that they have begun, and may then be held."""

    def __init__(self, scorers):
        self.scheduler, self.begun, self.release = Scheduler(scorers), [], Event()

    def add(self, name, priority=SHORT, owner=None, *, held=False):
        def job(_):
            self.begun.append(name)
            return not held or self.release.wait(60)

        return self.scheduler.submit(EngineCall(job, priority=priority), owner or name)

    def hold(self, name, priority=SHORT):
        future = self.add(name, priority, held=True)
        eventually(lambda: name in self.begun)
        return future

    def close(self):
        self.release.set()
        self.scheduler.close()


@pytest.fixture
def open_log():
    with ExitStack() as stack:
        yield lambda size, kind=InProcessScorer: stack.enter_context(
            closing(JobLog([kind(None) for _ in range(size)]))
        )


@given(st.lists(st.sampled_from("abcd"), max_size=30))
def test_no_owner_gets_a_second_turn_before_each_other_has_had_one(owners):
    queue, arrivals = (
        FairQueue(),
        [(owner, owners[:place].count(owner)) for place, owner in enumerate(owners)],
    )
    for job in arrivals:
        queue.add(job, job[0], SHORT)
    taken = list(iter(lambda: queue.take([SHORT]), None))
    assert taken == sorted(arrivals, key=lambda job: (job[1], owners.index(job[0])))


@given(st.lists(st.integers(0, 12), max_size=200), st.integers(1, 10))
def test_the_queue_stays_bounded_and_refuses_nobody_while_it_has_room(arrivals, capacity):
    held = []
    for owner in arrivals:
        then = [*held, owner]
        if admits(own=then.count(owner), total=len(then), owners=len(set(then)), capacity=capacity):
            held = then
        else:
            assert len(held) >= capacity
    assert len(held) <= OVERBOOKING * capacity
    assert all(held.count(owner) <= capacity for owner in held)


def test_a_full_queue_refuses_work_and_takes_it_again_when_there_is_room(open_log):
    jobs = LocalJobQueue(open_log(2).scheduler, None, capacity=1)
    with pytest.raises(Unavailable, match=str(Busy())):
        jobs.run(lambda _: jobs.run(lambda _: "refused"))
    assert jobs.run(lambda _: "taken") == "taken"


def test_a_learner_waits_for_one_job_of_a_key_that_has_queued_many(open_log):
    log = open_log(1)
    log.hold("first")
    futures = [*(log.add(f"key {n}", owner="key") for n in range(4)), log.add("learner")]
    log.release.set()
    assert all(each.result(60) for each in futures)
    assert log.begun == ["first", "key 0", "learner", "key 1", "key 2", "key 3"]


@pytest.mark.parametrize("priority", [LONG, BACKGROUND])
def test_one_scorer_is_kept_for_short_jobs(open_log, priority):
    log = open_log(2)
    long = [log.add(f"long {n}", priority, held=True) for n in range(6)]
    eventually(lambda: log.begun)
    assert log.add("short").result(60)
    assert log.begun == ["long 0", "short"]
    log.release.set()
    assert all(each.result(60) for each in long)


def test_long_jobs_get_their_turn_among_short_ones_and_background_jobs_come_last(open_log):
    log = open_log(1)
    log.hold("first")
    futures = [
        log.add("background", BACKGROUND),
        *(log.add(n, owner="key") for n in range(3)),
        log.add("long", LONG),
    ]
    log.release.set()
    assert all(each.result(60) for each in futures)
    assert log.begun == ["first", 0, "long", 1, 2, "background"]


def test_a_job_that_turns_out_long_runs_again_as_a_long_one(open_log):
    turns = []

    def job(_):
        turns.append(current_scope().is_short)
        current_scope().require_long_turn()
        return "done"

    assert LocalJobQueue(open_log(1).scheduler, None, capacity=1).run(job) == "done"
    assert turns == [True, False]


@pytest.mark.parametrize("priority", [SHORT, LONG])
def test_a_preparation_pauses_while_a_learner_is_scored(open_log, priority):
    log = open_log(1)

    def prepare(_):
        log.begun.append("began")
        log.add("learner", priority)
        current_scope().report(0.5)
        log.begun.append("went on")

    log.scheduler.submit(EngineCall(prepare, priority=BACKGROUND), "preparations").result(60)
    assert log.begun == ["began", "learner", "went on"]


def test_closing_fails_the_waiting_jobs_and_cancels_a_preparation(open_log):
    log = open_log(1)

    def prepare(_):
        log.begun.append("began")
        eventually(lambda: current_scope().report(0))

    preparing = log.scheduler.submit(EngineCall(prepare, priority=BACKGROUND), "preparations")
    eventually(lambda: log.begun)
    waiting = log.add("next", BACKGROUND)
    log.scheduler.close()
    errors = (each.exception(60) for each in (preparing, waiting, log.add("late")))
    assert [type(each) for each in errors] == [JobCancelled, Unavailable, Unavailable]


def test_jobs_fail_at_once_while_no_scorer_can_start_and_run_when_one_does(open_log, monkeypatch):
    monkeypatch.setattr("app.jobs.scorers.scheduler._RESTART_SECONDS", 0.01)
    mended = Event()

    class UnstartableScorer(InProcessScorer):
        is_up = False

        def is_alive(self):
            return self.is_up

        def restart(self):
            if not mended.is_set():
                raise SayableError("No memory.")
            self.is_up = True

    log = open_log(1, UnstartableScorer)
    assert isinstance(log.add("refused").exception(60), Unavailable)
    assert not log.scheduler.can_work()
    mended.set()
    eventually(log.scheduler.can_work)
    assert log.add("taken").result(60)
