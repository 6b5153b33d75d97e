"""The published figures of the text-only scorer, from the eval parts of the corpora."""

from collections.abc import Iterator
from pathlib import Path

from engine.acoustic.encoder import Encoder
from engine.assessor import Assessor
from engine.downloads import ModelFolder
from engine.evaluation.added_sounds import added_vowel_figures
from engine.evaluation.figures import Figure
from engine.evaluation.probes import CachingAssessor
from engine.evaluation.prosody import prosody_figures
from engine.evaluation.speed import speed_figures
from engine.evaluation.suite import manifest_figures
from engine.training.data.corpora import read_rows

_ENGLISH_CORPORA = ("speechocean762", "arctic", "accent-archive", "commands")


def text_figures(corpora: Path, *, weights: Path, models: ModelFolder) -> Iterator[Figure]:
    """Accuracy and speed of English scoring without references."""
    parts = {name: read_rows(corpora, name) for name in _ENGLISH_CORPORA}
    caching = CachingAssessor(model_dir=models.path, weights_dir=weights, threads=1)
    for name, rows in parts.items():
        yield from manifest_figures(caching, rows, name)
    yield from added_vowel_figures(caching, models)
    assessor = Assessor(model_dir=models.path, weights_dir=weights, threads=1)
    encoder = Encoder(models.encoder(), threads=1)
    yield from speed_figures(assessor, encoder, parts["speechocean762"], "speechocean762, clips of about 4 s")
    yield from prosody_figures(caching, corpora)
