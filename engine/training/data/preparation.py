"""All the training speech: the corpora, synthetic speech and augmented copies, with phone boundaries."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from engine.acoustic.encoder import Encoder
from engine.downloads import ModelFolder
from engine.languages import CHECKED_LANGUAGES
from engine.training.data.augmented_copies import augmented_copies, joined_phrases
from engine.training.data.flat_start import AlignedUtterance, flat_start_align
from engine.training.data.labels import label_inventory
from engine.training.data.pseudowords import pseudoword_utterances
from engine.training.data.synthetic_words import synthetic_utterances
from engine.training.data.utterances import FeatureCache, SpeechKind, Utterance, load_utterances

logger = logging.getLogger(__name__)


def english_speech(corpora: Path, features: Path, models: ModelFolder) -> list[AlignedUtterance]:
    """`features` is the folder of the `FeatureCache`."""
    cache = FeatureCache(features, Encoder(models.encoder(), threads=1))
    utterances = list(load_utterances(corpora, cache, english=True))
    logger.info("Speaking words with the synthetic voices")
    return _with_copies([*utterances, *synthetic_utterances(utterances, cache, models)], cache)


def other_speech(corpora: Path, features: Path, models: ModelFolder) -> list[AlignedUtterance]:
    """Every language but English."""
    cache = FeatureCache(features, Encoder(models.encoder(), threads=1))
    utterances = list(load_utterances(corpora, cache, english=False))
    by_language = defaultdict(list)
    for utterance in utterances:
        by_language[utterance.inventory.language].append(utterance)
    alphabetic = [
        each for each in CHECKED_LANGUAGES if each in by_language and not label_inventory(each).has_tones
    ]
    for language in alphabetic:
        utterances += pseudoword_utterances(by_language[language], language, cache, models)
    aligned = _with_copies(utterances, cache)
    for language in alphabetic:
        if not any(each.kind == SpeechKind.SENTENCES for each in by_language[language]):
            real = {each.stem for each in by_language[language]}
            aligned += list(joined_phrases([each for each in aligned if each[0].stem in real], cache))
    return aligned


def _with_copies(utterances: Sequence[Utterance], cache: FeatureCache) -> list[AlignedUtterance]:
    clean = flat_start_align(utterances)
    logger.info("Making augmented copies of %d recordings", len(clean))
    # One thread, as Praat keeps global state.
    return [*clean, *(copy for each in clean for copy in augmented_copies(*each, cache))]
