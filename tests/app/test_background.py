from threading import Event

from app.jobs.task_queue import LocalTaskQueue


def counting(name, times):
    def step(done):
        done.append(name)
        return done.count(name) < times

    return step


def test_steps_take_turns_and_wait_until_they_may_work():
    done, asked, free = [], Event(), Event()
    background = LocalTaskQueue(may_work=lambda: asked.set() or free.is_set())
    with background.running(done):
        background.enqueue(counting("long", 3))
        background.enqueue(counting("short", 1))
        assert asked.wait(60)
        assert done == []
        free.set()
        background.wait()
    assert done == ["long", "short", "long", "long"]


def test_a_failing_step_is_logged_and_stops_no_other(caplog):
    done = []
    background = LocalTaskQueue(may_work=lambda: True)
    with background.running(done):
        background.enqueue(lambda _: 1 / 0)
        background.enqueue(counting("next", 1))
        background.wait()
    assert done == ["next"]
    assert "ZeroDivisionError" in caplog.text


def test_a_step_that_is_kept_up_comes_round_again():
    calls, again = [], Event()
    background = LocalTaskQueue(may_work=lambda: True, repeat_seconds=0.01)
    with background.running(None):
        background.schedule_periodic(lambda _: calls.append(1) or (len(calls) == 3 and again.set()))
        assert again.wait(60)
