"""The training step for everything that compares an attempt with references."""

import logging
from collections.abc import Sequence
from pathlib import Path

from engine.acoustic.encoder import Encoder
from engine.scoring.fusion.scorer import ReferenceScorer, load_checks
from engine.scoring.phone.scorer import PhoneScorer
from engine.training.data.synthesis_cache import CachedVoices
from engine.training.data.utterances import FeatureCache
from engine.training.reference.attempts import AlignedUtterance
from engine.training.reference.dtw_scorer import fit_dtw_scorers
from engine.training.reference.examples import dtw_examples
from engine.training.reference.fusion import fit_fusion, fit_sentence_weights, initial_fusion
from engine.training.reference.items import ReferenceTrainingItem, build_items
from engine.training.reference.out_of_fold import out_of_fold_scores
from engine.training.reference.space import fit_dtw_space
from engine.training.word_checks.step import train_word_checks

_FUSION_ITEMS = {"speechocean762": 240, "librispeech": 15, "arctic": 15}
"""How many lessons the fusion learns from. Each is prepared in full, with and without the phone scorer."""

logger = logging.getLogger(__name__)


def train_references(
    transcribed: Sequence[AlignedUtterance],
    weights: Path,
    *,
    folds: Sequence[Path],
    encoder: Encoder,
    features: FeatureCache,
    voices: CachedVoices,
) -> None:
    """Add the comparer, the word checks and the fusion to `weights`, which holds the phone scorer.

    `folds` hold two more phone scorers. Number k never heard a speaker whose number is k modulo 2.
    """
    lessons = build_items(transcribed, voices, features)
    logger.info("Fitting the comparison of %d texts", len(lessons))
    space = fit_dtw_space(lessons[::2])
    cases = list(dtw_examples(lessons, space))
    comparer, apart = fit_dtw_scorers(cases, space)
    comparer.save(weights)
    train_word_checks(transcribed, weights, encoder=encoder, voices=voices)
    logger.info("Fitting the fusion")
    alone = initial_fusion(fit_sentence_weights(cases, apart))
    scorers = [ReferenceScorer(each, load_checks(weights), alone) for each in apart]
    polled = _fusion_items(lessons, voices)
    english = out_of_fold_scores(polled, scorers, [PhoneScorer(fold) for fold in folds], encoder, voices)
    anywhere = out_of_fold_scores(polled, scorers, [None] * len(scorers), encoder, voices)
    fit_fusion(english, anywhere, alone.readings).save(weights)


def _fusion_items(
    lessons: Sequence[ReferenceTrainingItem], voices: CachedVoices
) -> list[ReferenceTrainingItem]:
    """The first of each corpus, which every voice is made to learn."""
    chosen = []
    for corpus, count in _FUSION_ITEMS.items():
        chosen += [lesson for lesson in lessons if lesson.take.corpus == corpus][:count]
    voices.learn_all([lesson.take.script() for lesson in chosen])
    return chosen
