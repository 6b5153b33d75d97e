"""`sayable train` and `sayable evaluate`: how the shipped weights and the published figures are made."""

import logging
import os
from collections.abc import Iterable, Iterator
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import platformdirs
import typer

from app.core.settings import load_settings
from engine.api.training_steps import TrainingStep
from engine.errors import SayableError

if TYPE_CHECKING:
    from engine.api.evaluation import Figure
    from engine.api.models import ModelFolder

commands = typer.Typer()

_CORPORA = Path("../shared/corpora")
Corpora = Annotated[Path, typer.Option(help="The folder of speech corpora.")]
Cache = Annotated[Path | None, typer.Option(help="Where to keep features. The default is the user's cache.")]


class EvaluationPart(StrEnum):
    TEXT = "text"
    TIMED_READING = "timed-reading"
    LANGUAGES = "languages"
    WORD_CHECKS = "word-checks"
    REFERENCES = "references"
    REFERENCE_PROBES = "reference-probes"
    VARIANTS = "variants"
    ACCENT = "accent"
    COURSE = "course"


@commands.command()
def train(
    corpora: Corpora = _CORPORA,
    output: Annotated[Path | None, typer.Option(help="Write here, not over the shipped weights.")] = None,
    step: Annotated[
        list[TrainingStep] | None, typer.Option(help="Run only this step. May be repeated.")
    ] = None,
    cache: Cache = None,
) -> None:
    """Rebuild the weights from the train parts of the corpora."""
    if not (find_spec("torch") and find_spec("parselmouth")):
        raise SayableError(
            "Training needs PyTorch and Praat. Install them with: pip install 'sayable[train]'"
        )
    _check_corpora(corpora)
    models = _configure_process()

    from engine.api.models import SHIPPED_WEIGHTS
    from engine.api.training import train

    train(
        corpora,
        output or SHIPPED_WEIGHTS,
        steps=step or list(TrainingStep),
        cache=_cache(cache),
        models=models,
    )


@commands.command()
def evaluate(
    manifests: Annotated[
        list[Path] | None,
        typer.Argument(help="Manifests to measure on, in place of the corpora's eval parts."),
    ] = None,
    corpora: Corpora = _CORPORA,
    part: Annotated[
        list[EvaluationPart] | None, typer.Option(help="Measure only this part. May be repeated.")
    ] = None,
    weights: Annotated[Path | None, typer.Option(help="Measure these weights, not the shipped ones.")] = None,
    cache: Cache = None,
) -> None:
    """Print the scorers' figures as a table, with 95% intervals over speakers."""
    if manifests and part:
        raise typer.BadParameter("--part chooses among the corpora's figures, so it takes no manifest.")
    if not manifests and part != [EvaluationPart.COURSE]:
        _check_corpora(corpora)
    models = _configure_process()

    from engine.api.models import SHIPPED_WEIGHTS

    weights = weights or SHIPPED_WEIGHTS
    if manifests:
        _print_table(_manifest_figures(manifests, weights, models))
    else:
        for each in part or EvaluationPart:
            _print_table(_published_figures(each, corpora, weights, models, _cache(cache)))


def _manifest_figures(manifests: list[Path], weights: Path, models: "ModelFolder") -> Iterator["Figure"]:
    from engine.api.evaluation import CachingAssessor, manifest_figures
    from engine.manifest import read_manifest

    parts = {f"{path.resolve().parent.name}/{path.stem}": list(read_manifest(path)) for path in manifests}
    bench = CachingAssessor(model_dir=models.path, weights_dir=weights, threads=1)
    for name, rows in parts.items():
        yield from manifest_figures(bench, rows, name)


def _published_figures(
    part: EvaluationPart, corpora: Path, weights: Path, models: "ModelFolder", cache: Path
) -> Iterator["Figure"]:
    from engine.api.encoder import Encoder
    from engine.api.evaluation import (
        CachingAssessor,
        accent_figures,
        course_figures,
        language_figures,
        reference_figures,
        reference_probe_figures,
        text_figures,
        timed_reading_figures,
        variant_figures,
        word_check_figures,
    )

    if part is EvaluationPart.TEXT:
        return text_figures(corpora, weights=weights, models=models)
    if part is EvaluationPart.LANGUAGES:
        return language_figures(corpora, weights=weights, models=models)
    if part in (EvaluationPart.COURSE, EvaluationPart.TIMED_READING):
        assessor = CachingAssessor(model_dir=models.path, weights_dir=weights, threads=1)
        is_course = part is EvaluationPart.COURSE
        return course_figures(assessor, models) if is_course else timed_reading_figures(assessor, corpora)
    if part is EvaluationPart.WORD_CHECKS:
        return word_check_figures(corpora, Encoder(models.encoder(), threads=1), weights)
    suites = {
        EvaluationPart.REFERENCES: reference_figures,
        EvaluationPart.REFERENCE_PROBES: reference_probe_figures,
        EvaluationPart.VARIANTS: variant_figures,
        EvaluationPart.ACCENT: accent_figures,
    }
    return suites[part](corpora, weights=weights, models=models, cache=cache)


def _print_table(figures: Iterable["Figure"]) -> None:
    """Markdown, a row at a time, as the figures take minutes."""
    for number, figure in enumerate(figures):
        if number == 0:
            print("\n| Measure | Data | Value | 95% interval | Cases |\n|---|---|---|---|---|")
        print("| " + " | ".join(cell.replace("|", "\\|") for cell in figure.cells()) + " |", flush=True)


def _check_corpora(corpora: Path) -> None:
    if not corpora.is_dir():
        raise SayableError(f"There is no folder of corpora at {corpora}. Name one with --corpora.")


def _cache(chosen: Path | None) -> Path:
    return chosen or platformdirs.user_cache_path("sayable") / "research"


def _configure_process() -> "ModelFolder":
    """Show progress, and keep each job on one thread: a second one mostly waits, and slows the other job."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    logging.basicConfig(format="%(message)s")
    logging.getLogger("engine").setLevel(logging.INFO)

    from engine.api.models import ModelFolder

    return ModelFolder(load_settings().model_dir)
