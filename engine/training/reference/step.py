"""The training step for everything that compares an attempt with references."""

import logging
from collections.abc import Sequence
from pathlib import Path

from engine.acoustic.encoder import Encoder
from engine.scoring.fusion.scorer import ReferenceScorer, load_checks
from engine.scoring.phones import PhoneScorer
from engine.training.classic.pipeline import train_word_checks
from engine.training.reference.attempts import Transcribed
from engine.training.reference.cases import cases_of
from engine.training.reference.comparer import fit_comparers
from engine.training.reference.fusion import fit_fusion, fit_readings, unweighted
from engine.training.reference.pairs import Lesson, make_lessons
from engine.training.reference.polls import poll
from engine.training.reference.space import fit_space
from engine.training.reference.spoken import CachedVoices
from engine.training.takes import FeatureCache

_POLLED = {"speechocean762": 240, "librispeech": 15, "arctic": 15}
"""How many lessons the fusion learns from. Each is prepared in full, with and without the phone scorer."""

logger = logging.getLogger(__name__)


def train_references(
    transcribed: Sequence[Transcribed],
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
    lessons = make_lessons(transcribed, voices, features)
    logger.info("Fitting the comparison of %d texts", len(lessons))
    space = fit_space(lessons[::2])
    cases = list(cases_of(lessons, space))
    comparer, apart = fit_comparers(cases, space)
    comparer.save(weights)
    train_word_checks(transcribed, weights, encoder=encoder, voices=voices)
    logger.info("Fitting the fusion")
    alone = unweighted(fit_readings(cases, apart))
    scorers = [ReferenceScorer(each, load_checks(weights), alone) for each in apart]
    polled = polled_lessons(lessons, voices)
    english = poll(polled, scorers, [PhoneScorer(fold) for fold in folds], encoder, voices)
    anywhere = poll(polled, scorers, [None] * len(scorers), encoder, voices)
    fit_fusion(english, anywhere, alone.readings).save(weights)


def polled_lessons(lessons: Sequence[Lesson], voices: CachedVoices) -> list[Lesson]:
    """The first of each corpus, which every voice is made to learn."""
    chosen = []
    for corpus, count in _POLLED.items():
        chosen += [lesson for lesson in lessons if lesson.take.corpus == corpus][:count]
    voices.learn_all([lesson.take.script() for lesson in chosen])
    return chosen
