"""A real scoring process, which crashes, hangs, is paused and is orphaned."""

import os
import signal
from contextlib import closing
from pathlib import Path

import pytest

from app.core.errors import ScoringCrashed
from app.core.settings import Settings
from app.features.sounds import bank
from app.jobs.calls import EngineCall
from app.jobs.fair_queue import Priority
from app.jobs.scorers import process
from app.jobs.scorers.child import ScorerSetup
from app.jobs.scorers.scheduler import Scheduler
from engine import SayableError
from tests.support import scorer_jobs
from tests.support.server import descendants, is_running
from tests.support.waiting import eventually

WITHOUT_MODELS = "from tests.support import scorer_jobs; scorer_jobs.serve_without_models()"


@pytest.fixture
def setup(tmp_path):
    return ScorerSetup(Settings(_env_file=None, data_dir=tmp_path, workers=1), bank.texts)


@pytest.fixture
def scorer(setup, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    monkeypatch.setattr(process, "_COMMAND", (*process._COMMAND[:-1], WITHOUT_MODELS))
    with process.start_scoring_processes(setup) as (scorer,):
        yield scorer


def test_a_crash_or_a_hang_fails_one_job_and_a_paused_one_starts_again(scorer, tmp_path, monkeypatch):
    with closing(Scheduler([scorer])) as scheduler:
        first, reported = scorer.pid, []
        paused = EngineCall(scorer_jobs.report_until, (tmp_path / "done",), priority=Priority.background)
        preparing = scheduler.submit(paused, "preparations", reported.append)
        eventually(lambda: reported)
        crash, after = (
            scheduler.submit(EngineCall(job), "a") for job in (scorer_jobs.crash, scorer_jobs.pid)
        )
        assert isinstance(crash.exception(120), ScoringCrashed)
        assert after.result(120) == scorer.pid != first
        (tmp_path / "done").touch()
        assert preparing.result(120) == "done"

        with monkeypatch.context() as patch:
            patch.setitem(process.TIME_LIMITS, Priority.short, 0.1)
            with pytest.raises(ScoringCrashed):
                scheduler.run(EngineCall(scorer_jobs.hang), "a")
        idle = scheduler.run(EngineCall(scorer_jobs.pid), "a")
        os.kill(idle, signal.SIGKILL)  # A death between two jobs is the fault of neither.
        eventually(lambda: not is_running(idle))
        assert scheduler.run(EngineCall(scorer_jobs.pid), "a") != idle


def test_a_busy_scoring_process_and_its_children_end_when_the_servers_pipe_closes(scorer):
    scorer._send(EngineCall(scorer_jobs.hang))
    family = [scorer.pid, *eventually(lambda: descendants(scorer.pid))]
    scorer._requests.close()  # As the kernel does when the server is killed.
    eventually(lambda: not any(map(is_running, family)))


def test_a_process_that_cannot_load_its_models_says_why(setup, tmp_path):
    (tmp_path / "file").touch()
    broken = ScorerSetup(setup.settings.model_copy(update={"weights_dir": tmp_path / "file"}), bank.texts)
    with pytest.raises(SayableError, match="file"), process.start_scoring_processes(broken):
        pass
