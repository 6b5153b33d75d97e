"""The `variants` part of evaluation."""

from collections.abc import Iterator
from pathlib import Path

from engine.downloads import ModelFolder
from engine.evaluation.figures import Figure
from engine.evaluation.probes import CachingAssessor
from engine.evaluation.variants.feedback import learner_figures, speed_figure, swap_figures
from engine.evaluation.variants.pairs import pair_figures
from engine.evaluation.variants.proposals import proposal_figures
from engine.evaluation.variants.recognition import load_isolated_words, recognition_figures
from engine.training.data.corpora import read_rows
from engine.training.variants.critical_distance import DictionaryTable
from engine.variants.trie import PronunciationTrie


def variant_figures(corpora: Path, *, weights: Path, models: ModelFolder, cache: Path) -> Iterator[Figure]:
    """All figures for pronunciation variants. Recogniser output is cached under `cache`."""
    assessor = CachingAssessor(model_dir=models.path, weights_dir=weights, threads=1)
    decoder, dictionary = assessor.pipeline.variant_decoder(), DictionaryTable.load()
    index = PronunciationTrie.of(zip(dictionary.words, dictionary.codes, strict=True))
    yield from pair_figures(dictionary, index, decoder.model.warp)

    folder = cache / "variants" / assessor.model_version
    train, test = (
        load_isolated_words(corpora / "commands" / f"{part}.jsonl", decoder, folder / f"{part}.npz")
        for part in ("train", "eval")
    )
    yield from recognition_figures(train, test, index, decoder.model)

    natives, learners = (read_rows(corpora, name) for name in ("arctic", "speechocean762"))
    yield from proposal_figures(decoder, natives, "arctic")
    yield from swap_figures(assessor, natives, "arctic")
    yield from learner_figures(assessor, learners, "speechocean762")
    yield speed_figure(weights, models, learners, decoder.model, "speechocean762")
