"""The stages of a training run, kept on disk so that an interrupted run resumes, and the run's record."""

import hashlib
import json
import logging
import pickle
import shutil
import subprocess
import time
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, TypeVar, cast

from engine.training.steps import TrainingStep

T = TypeVar("T")

RECORD_FILE = "training.json"
SEED = 0
"""Every random choice follows from this, or from the name of the recording that it concerns."""

logger = logging.getLogger(__name__)


class TrainingRun:
    """A folder in the cache for one set of corpora. `weights` holds the files that its stages have made."""

    def __init__(self, cache: Path, corpora: Path) -> None:
        self._corpora = {path.parent.name: _summary(path) for path in sorted(corpora.glob("*/train.jsonl"))}
        name = hashlib.sha256(json.dumps([str(corpora.resolve()), self._corpora]).encode()).hexdigest()[:12]
        self.folder = cache / "runs" / name
        self.weights = self.folder / "weights"

    def has_run(self, step: TrainingStep) -> bool:
        return (self.folder / step / "finished").exists()

    def begin(self, steps: Collection[TrainingStep]) -> None:
        """Forget what finished commands did for `steps`. What an interrupted one did is kept."""
        for step in filter(self.has_run, steps):
            shutil.rmtree(self.folder / step)
        if not any(path for step in steps for path in (self.folder / step).glob("*.pickle")):
            shutil.rmtree(self.weights, ignore_errors=True)
        self.weights.mkdir(parents=True, exist_ok=True)

    def stage(self, step: TrainingStep, name: str, work: Callable[[], T]) -> T:
        """The result of `work`, which is called only if this run has not stored it."""
        path = self.folder / step / f"{name}.pickle"
        if path.exists():
            logger.info("Resuming after “%s”", name)
            return cast(T, pickle.loads(path.read_bytes()))  # Written by this run, in the user's own cache.
        logger.info("Stage “%s”", name)
        commit, started, processor = _commit(), time.time(), time.process_time()
        result = work()
        path.parent.mkdir(exist_ok=True)
        entry = {
            "stage": name,
            "commit": commit,
            "started": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(started)),
            "seconds": round(time.time() - started),
            "processor_seconds": round(time.process_time() - processor),
        }
        path.with_suffix(".json").write_text(json.dumps(entry))
        path.with_suffix(".partial").write_bytes(pickle.dumps(result))
        path.with_suffix(".partial").replace(path)
        return result

    def finish(self, steps: Collection[TrainingStep]) -> None:
        """Record `steps` with the weights, beside what is recorded there for the other steps."""
        path = self.weights / RECORD_FILE
        record: dict[str, Any] = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
        for step in steps:
            stages = [json.loads(each.read_text()) for each in (self.folder / step).glob("*.json")]
            record.setdefault("steps", {})[step.value] = sorted(stages, key=lambda each: each["started"])
            (self.folder / step / "finished").touch()
        record |= {"seed": SEED, "corpora": self._corpora}
        path.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


def _summary(manifest: Path) -> dict[str, Any]:
    content = manifest.read_bytes()
    return {"rows": len(content.splitlines()), "sha256": hashlib.sha256(content).hexdigest()[:16]}


def _commit() -> str | None:
    """The checkout's commit, with `-dirty` after it if files have changed. None outside a checkout."""
    command = ["git", "-C", str(Path(__file__).parent), "describe", "--always", "--dirty", "--exclude=*"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None
