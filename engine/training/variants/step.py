"""The `variants` step of training. It needs no PyTorch."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path

from engine.acoustic.encoder import Encoder
from engine.acoustic.recogniser import PhoneRecogniser, Posteriorgram
from engine.audio.recording import load_recording
from engine.downloads import ModelFolder
from engine.limits import Limits
from engine.manifest import Row
from engine.training.data.corpora import read_rows
from engine.training.variants.critical_distance import DictionaryTable, VariantPairs
from engine.training.variants.everyday import everyday_entries
from engine.training.variants.rules import substitution_rules
from engine.variants.model import VariantModel
from engine.variants.trie import PronunciationTrie

logger = logging.getLogger(__name__)

_CLIPS = 60
"""About twelve minutes of LibriSpeech, in which the rarest phones come a few times."""


def train_variants(corpora: Path, weights: Path, *, models: ModelFolder) -> None:
    """Write the variants' file into `weights`, which must already hold the recogniser."""
    logger.info("Fitting the critical distance and the substitution rules")
    dictionary = DictionaryTable.load()
    rows = read_rows(corpora, "librispeech", "train")
    speech = _posteriorgrams(rows[:: max(len(rows) // _CLIPS, 1)], weights, models)
    VariantModel(
        warp=VariantPairs.seeded(dictionary).fit(),
        everyday=PronunciationTrie.of(everyday_entries()),
        rules=substitution_rules(dictionary, speech),
    ).save(weights)


def _posteriorgrams(rows: Iterable[Row], weights: Path, models: ModelFolder) -> Iterator[Posteriorgram]:
    encoder, recogniser = Encoder(models.encoder(), threads=1), PhoneRecogniser(weights)
    for row in rows:
        yield recogniser.recognise(encoder.encode(load_recording(row.audio, Limits()).samples))
