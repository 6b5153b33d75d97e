"""The `word-checks` part of evaluation."""

import logging
from collections.abc import Iterator
from pathlib import Path

from engine.acoustic.encoder import Encoder
from engine.evaluation.figures import Figure
from engine.evaluation.word_checks.nativeness import archive_folds, digit_folds, pca_figures, scale_figures
from engine.evaluation.word_checks.segments import WordSegmentLoader
from engine.evaluation.word_checks.verification import verification_figures
from engine.scoring.afcc_hmm import AfccHmmCheck
from engine.scoring.pca import PcaCheck

_PCA_FOLDS, _SEARCH_FOLDS = 5, 2
_SEARCHED_WORD_STRIDE = 7
"""A scale search trains a hundred HMMs, so only one word in this many is searched."""
_CONTENT_WORDS = "accent-archive, content words"

logger = logging.getLogger(__name__)


def word_check_figures(corpora: Path, encoder: Encoder, weights: Path) -> Iterator[Figure]:
    """The figures for whichever of `commands`, `digits` and `accent-archive` are in `corpora`."""
    pca, hmm = PcaCheck(weights), AfccHmmCheck(weights)
    loader = WordSegmentLoader(corpora, encoder, weights)
    if (corpora / "commands").is_dir():
        logger.info("Verifying the words of commands")
        yield from verification_figures(pca, loader)
    if (corpora / "accent-archive").is_dir():
        logger.info("Telling the natives of accent-archive from its non-natives")
        for_pca, for_hmm = loader.content_words([pca.features, hmm.features])
        yield from pca_figures(pca, archive_folds(for_pca, _PCA_FOLDS), _CONTENT_WORDS)
        searched = for_hmm[::_SEARCHED_WORD_STRIDE]
        yield from scale_figures(
            hmm.scale_search,
            archive_folds(searched, _SEARCH_FOLDS),
            f"accent-archive, {len(searched)} content words",
        )
    if (corpora / "commands").is_dir() and (corpora / "digits").is_dir():
        logger.info("Telling the natives of digits from its non-natives")
        yield from scale_figures(hmm.scale_search, digit_folds(loader, hmm.features), "digits")
