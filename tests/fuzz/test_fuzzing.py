"""Short seeded runs of the fuzzers."""

import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.live import serve_site
from tests.support.server import environment
from tests.support.web import Site

CHECKOUT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("target", "runs"), [("text", 1000), ("roster", 300), ("lessons", 300), ("sheet", 100)]
)
def test_atheris_finds_no_fault(target, runs, tmp_path):
    pytest.importorskip("atheris", reason="needs atheris, which is for x86 Linux")
    command = [sys.executable, "-m", "tests.fuzz.targets", target, tmp_path, f"-runs={runs}", "-seed=1"]
    variables = environment() | {"PYTHONHASHSEED": "0", "TMPDIR": str(tmp_path)}
    done = subprocess.run(command, cwd=CHECKOUT, env=variables, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    assert int(re.search(r"Done (\d+) runs", done.stderr)[1]) >= runs  # It may overshoot by a few.


def test_schemathesis_finds_no_fault_in_the_api(assessor, tmp_path):
    with closing(Site(tmp_path / "data", assessor, guest_rate=10_000)) as site, serve_site(site) as address:
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{address}/api/v1/openapi.json"]
        options = [
            "--checks=all",
            "--seed=1",
            "--max-examples=60",
            "--generation-database=none",
            "--no-color",
        ]
        # It expects a number to be refused as a text, but in a form there is no telling 0 from "0".
        options.append("--exclude-checks=negative_data_rejection")
        variables = environment() | {"NO_PROXY": "127.0.0.1"}
        done = subprocess.run(
            [*command, *options], cwd=tmp_path, env=variables, capture_output=True, text=True
        )
    assert done.returncode == 0, done.stdout + done.stderr
    assert int(re.search(r"(\d+) generated", done.stdout)[1]) > 60
