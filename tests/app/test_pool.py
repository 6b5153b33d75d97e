from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest

from app.core.errors import Busy
from app.jobs.pool import BoundedPool


def test_a_full_pool_refuses_work_and_takes_it_again_when_there_is_room():
    started, release = Event(), Event()

    def slow():
        started.set()
        return release.wait(60)

    with closing(BoundedPool("test", workers=1, queue=0)) as pool, ThreadPoolExecutor() as callers:
        first = callers.submit(pool.run, slow)
        started.wait(60)
        with pytest.raises(Busy):
            pool.run(lambda: "refused")
        release.set()
        assert (first.result(), pool.run(lambda: "taken")) == (True, "taken")
