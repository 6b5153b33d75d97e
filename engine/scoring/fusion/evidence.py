"""Runs the reference-based scorers, and records each one's score in the words' `Evidence`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import WordSpans
from engine.arrays import Arrays
from engine.result import Evidence, round_score
from engine.scoring.dtw.scorer import DtwScores
from engine.scoring.exemplars import WordCheck, WordEvidence
from engine.scoring.raw_scores import RawWord


def warped_words(comparison: DtwScores) -> Iterator[RawWord]:
    """The words that the DTW alignment found, with no scores yet."""
    segmentation = comparison.match.warp.segmentation
    for index in np.flatnonzero(segmentation.said).tolist():
        syllables, phones = (
            segmentation.syllables[segmentation.layout.syllables(index)],
            segmentation.phones[segmentation.layout.phones(index)],
        )
        yield RawWord(
            index=index,
            pronunciation=segmentation.layout.pronunciations[index],
            score=np.nan,
            evidence=Evidence(),
            syllable_spans=syllables,
            syllable_scores=np.full(len(syllables), np.nan, np.float32),
            syllable_evidence=(Evidence(),) * len(syllables),
            phone_spans=phones,
            phone_scores=np.full(len(phones), np.nan, np.float32),
            heard=(None,) * len(phones),
        )


def with_reference_evidence(
    words: Sequence[RawWord],
    comparison: DtwScores,
    utterance: UtteranceFeatures,
    checks: Sequence[WordCheck],
    models: Mapping[str, Arrays],
) -> list[RawWord]:
    """`words` with the DTW scores, and those of each check that has a fitted model, in their evidence."""
    spans = [
        WordSpans(
            word.index,
            word.syllable_spans,
            word.phone_spans if len(word.phone_spans) else word.syllable_spans,
        )
        for word in words
    ]
    evidence_by_scorer = {"dtw": [_dtw_evidence(word, comparison) for word in words]} | {
        check.name: check.score(models[check.name], utterance, spans)
        for check in checks
        if check.name in models
    }
    return [
        _with_evidence(word, {name: each[at] for name, each in evidence_by_scorer.items()})
        for at, word in enumerate(words)
    ]


def _dtw_evidence(word: RawWord, comparison: DtwScores) -> WordEvidence:
    """A word's DTW scores. If the reference has another syllable count, each syllable takes the nearest."""
    scores = comparison.syllables[comparison.match.template.segmentation.layout.syllables(word.index)]
    count = len(word.syllable_spans)
    nearest = (2 * np.arange(count) + 1) * len(scores) // (2 * count)
    return WordEvidence(float(comparison.words[word.index]), tuple(scores[nearest].tolist()))


def _with_evidence(word: RawWord, evidence_by_scorer: Mapping[str, WordEvidence]) -> RawWord:
    return replace(
        word,
        evidence=replace(
            word.evidence, **{name: _rounded(each.word) for name, each in evidence_by_scorer.items()}
        ),
        syllable_evidence=tuple(
            replace(
                evidence, **{name: _rounded(each.syllables[at]) for name, each in evidence_by_scorer.items()}
            )
            for at, evidence in enumerate(word.syllable_evidence)
        ),
    )


def _rounded(score: float | None) -> int | None:
    return None if score is None or np.isnan(score) else round_score(score)
