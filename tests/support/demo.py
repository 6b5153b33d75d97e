"""A small `sayable demo`, run once for all the tests that need a school in use."""

import os
import shutil
import subprocess

from filelock import FileLock

from tests.support.server import SAYABLE, environment

LEARNERS = 2


def copy_demo(tmp_path_factory, data_dir):
    """Copy the demo to `data_dir`, and return the password that all its accounts share."""
    base = tmp_path_factory.getbasetemp()
    shared = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "demo"
    printed = shared.with_suffix(".txt")
    with FileLock(shared.with_suffix(".lock")):
        if not printed.exists():
            command = [SAYABLE, "demo", "--learners", str(LEARNERS)]
            settings = environment(data_dir=shared, threads=1)
            printed.write_bytes(subprocess.check_output(command, cwd=base, env=settings))
    shutil.copytree(shared, data_dir)
    return printed.read_text().split()[-1]
