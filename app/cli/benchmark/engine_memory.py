"""Peak memory of the engine alone, outside English. It reads `/proc`, so it needs Linux."""

import subprocess
import sys
from collections.abc import Iterator

from app.cli.benchmark import clips
from app.cli.benchmark.harness import MAX_WORDS, BenchmarkHarness
from app.cli.benchmark.live_server import child_environment
from app.cli.benchmark.measures import MAX_MEGABYTES, BenchmarkResult
from engine import Limits
from engine.errors import SayableError

_PROGRAM = f"""
import re, sys
from pathlib import Path
from engine import Assessor, Limits

assessor = Assessor(model_dir=Path(sys.argv[1]), threads=1, limits=Limits(max_words={MAX_WORDS}))
result = assessor.assess(sys.argv[2], sys.argv[3], language="de", references=[sys.argv[2]])
if result.scores is None:
    sys.exit(result.message)
print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""
"""It imports nothing of the benchmark, whose libraries would count."""


def measures(harness: BenchmarkHarness, *, seconds: float = Limits.max_seconds) -> Iterator[BenchmarkResult]:
    spoken = clips.synthetic(harness.folder, harness.models, language="de")
    longest = clips.joined(spoken, seconds, harness.folder / "long-de.wav")
    command = [
        sys.executable,
        "-P",
        "-c",
        _PROGRAM,
        str(harness.models.path),
        str(longest.path),
        longest.text,
    ]
    done = subprocess.run(command, env=child_environment(harness), capture_output=True, text=True)
    if done.returncode:
        raise SayableError(f"The German passage could not be scored: {done.stderr.strip()}")
    name = f"Peak memory of the engine alone, preparing and scoring {longest.seconds:.0f} s of German"
    megabytes, basis = int(done.stdout) * 1024 / 1e6, f"{len(longest.text.split())} words"
    yield BenchmarkResult(name, megabytes, basis, "at most", MAX_MEGABYTES, "{:.0f} MB")
