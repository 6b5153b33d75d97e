"""Records each reference-based scorer's score in the words' `Evidence`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.acoustic.segmentation import WordSpans
from engine.result import Evidence, round_score
from engine.scoring.dtw.scorer import DtwScores
from engine.scoring.exemplars import WordEvidence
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


def word_spans(words: Sequence[RawWord]) -> list[WordSpans]:
    """Where `words` lie. Where a word's phones are unknown, its syllables stand for them."""
    return [
        WordSpans(
            word.index,
            word.syllable_spans,
            word.phone_spans if len(word.phone_spans) else word.syllable_spans,
        )
        for word in words
    ]


def with_reference_evidence(
    words: Sequence[RawWord], comparison: DtwScores, checks: Mapping[str, Sequence[WordEvidence]]
) -> list[RawWord]:
    """`words` with the DTW scores, and those of the word `checks`, in their evidence."""
    evidence_by_scorer = {"dtw": [_dtw_evidence(word, comparison) for word in words], **checks}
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
    return None if score is None or math.isnan(score) else round_score(score)
