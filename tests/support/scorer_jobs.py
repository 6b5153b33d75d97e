"""Jobs that misbehave in a scoring process, which imports them from here."""

import os
import subprocess
import sys
import time

from app.jobs.engine_jobs import EngineJobs
from app.jobs.job_scope import current_scope
from app.jobs.scorers import child


def serve_without_models():
    child._load = lambda _: None
    EngineJobs.warm_up = pid
    child.main()


def pid(_):
    return os.getpid()


def crash(_):
    os.abort()


def hang(_):
    subprocess.run([sys.executable, "-c", "import time; time.sleep(600)"], check=True)


def report_until(_, path):
    while not path.exists():
        current_scope().report(0.5)
        time.sleep(0.01)
    return "done"
