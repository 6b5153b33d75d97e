"""A second process, which runs stages of training beside those of the first."""

import logging
import multiprocessing
import os
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from threading import Thread


@contextmanager
def second_core() -> Iterator[Executor]:
    """Runs its calls in order. It ends at once if this process fails or is killed."""
    before, level = set(multiprocessing.active_children()), logging.getLogger("engine").getEffectiveLevel()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start, (level,)) as executor:
        try:
            yield executor
        except BaseException:
            for child in set(multiprocessing.active_children()) - before:
                child.terminate()
            raise


def _start(log_level: int) -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("engine").setLevel(log_level)
    Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
