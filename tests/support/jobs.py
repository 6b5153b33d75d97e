"""Jobs that only hold a scorer, for tests of what then has to wait."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from app.jobs.callers import Caller, calling_as


def run_as(owner, jobs, job, *args):
    with calling_as(Caller(owner)):
        return jobs.run(job, *args)


def jobs_under_way(site):
    return site.ctx.jobs._places.total()


@contextmanager
def scorers_busy(site, count=None):
    """Hold `count` scorers, or all. Gives a pool of threads in which to send what then has to wait."""
    release = Event()
    with ThreadPoolExecutor(100) as threads:
        try:
            for number in range(count or site.settings.workers):
                held = Event()
                threads.submit(
                    run_as,
                    f"holder {number}",
                    site.ctx.jobs,
                    lambda _, held: held.set() or release.wait(120),
                    held,
                )
                assert held.wait(120)
            yield threads
        finally:
            release.set()
