"""The `references` step of training: the DTW scorer, the word checks and the fusion."""

import logging
from collections.abc import Sequence
from pathlib import Path

from engine.acoustic.encoder import Encoder
from engine.scoring.fusion.likeness import LikenessScale
from engine.scoring.fusion.scorer import ReferenceScorer, load_checks
from engine.scoring.phone.scorer import PhoneScorer
from engine.training.data.flat_start import AlignedUtterance
from engine.training.data.synthesis_cache import CachedVoices
from engine.training.data.utterances import FeatureCache
from engine.training.reference.attempts import english_only
from engine.training.reference.dtw_scorer import fit_dtw_scorers
from engine.training.reference.examples import dtw_examples
from engine.training.reference.fusion import fit_fusion, fit_sentence_weights, initial_fusion
from engine.training.reference.items import ReferenceTrainingItem, build_items
from engine.training.reference.out_of_fold import out_of_fold_scores
from engine.training.reference.space import fit_dtw_space
from engine.training.word_checks.step import train_word_checks

_FUSION_ITEMS = {"speechocean762": 90, "librispeech": 5, "arctic": 8}
"""Items per corpus for fitting the fusion. Each is prepared in full, with and without the phone scorer."""

logger = logging.getLogger(__name__)


def train_references(
    aligned: Sequence[AlignedUtterance],
    weights: Path,
    *,
    folds: Sequence[Path],
    encoder: Encoder,
    features: FeatureCache,
    voices: CachedVoices,
) -> None:
    """Add DTW, the word checks, likeness and the fusion to `weights`, which holds the phone scorer.

    `folds[k]` holds a phone scorer trained without the speakers whose index is k modulo 2.
    """
    aligned = english_only(aligned)
    items = build_items(aligned, voices, features)
    logger.info("Fitting the comparison of %d texts", len(items))
    space = fit_dtw_space(items[::2])
    examples = list(dtw_examples(items, space))
    dtw_scorer, fold_scorers = fit_dtw_scorers(examples, space)
    dtw_scorer.save(weights)
    train_word_checks(aligned, weights, encoder=encoder, voices=voices)
    logger.info("Fitting the fusion")
    initial = initial_fusion(fit_sentence_weights(examples, fold_scorers))
    checks, likeness = load_checks(weights), LikenessScale.load(weights)
    scorers = [ReferenceScorer(each, checks, initial, likeness) for each in fold_scorers]
    fusion_items = _fusion_items(items, voices)
    with_phones = out_of_fold_scores(
        fusion_items, scorers, [PhoneScorer(fold) for fold in folds], encoder, voices
    )
    without_phones = out_of_fold_scores(fusion_items, scorers, [None] * len(scorers), encoder, voices)
    fit_fusion(with_phones, without_phones, initial.readings).save(weights)


def _fusion_items(
    items: Sequence[ReferenceTrainingItem], voices: CachedVoices
) -> list[ReferenceTrainingItem]:
    """The first items of each corpus, with their texts synthesised in every voice."""
    chosen = []
    for corpus, count in _FUSION_ITEMS.items():
        chosen += [item for item in items if item.utterance.corpus == corpus][:count]
    voices.synthesise_all([item.utterance.script() for item in chosen])
    return chosen
