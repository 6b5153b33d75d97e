"""Judges an attempt against a prepared item."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from engine.acoustic.hearing import Hearing
from engine.arrays import Floats
from engine.errors import Refusal
from engine.reference.item import PreparedItem
from engine.scoring.afcc_hmm import AfccHmmCheck
from engine.scoring.dtw.comparer import Comparer, Comparison, match_all
from engine.scoring.dtw.tones import has_tones, tone_ceilings
from engine.scoring.examples import WordCheck
from engine.scoring.fusion.opinions import warped_words, with_opinions
from engine.scoring.fusion.reading import extras_of, manner_of, reading_features
from engine.scoring.fusion.weights import Fusion, fuse, opinions_of
from engine.scoring.judgement import JudgedWord, Judgement
from engine.scoring.pca import PcaCheck

STAND_IN = (
    "There is no reference recording, so this was compared with a synthetic voice, "
    "and the scores are less certain."
)
_MOST_ABOVE_WORDS = 10
"""However fluent a reading is, its overall and accuracy scores stay near those of its words."""


@dataclass(frozen=True)
class ReferenceScorer:
    comparer: Comparer
    checks: Sequence[WordCheck]
    fusion: Fusion

    @classmethod
    def load(cls, weights: Path) -> "ReferenceScorer":
        return cls(Comparer.load(weights), load_checks(weights), Fusion.load(weights))

    def judge(self, hearing: Hearing, item: PreparedItem, by_phones: Judgement | None) -> Judgement:
        """`by_phones` is None outside English. Raises `Refusal`: `wrong_text`."""
        comparison = compare(self.comparer, hearing, item, by_phones)
        if comparison is None:
            if by_phones is None:
                raise other_words()
            return by_phones
        found = by_phones.words if by_phones else list(warped_words(comparison))
        words = self._fused(with_opinions(found, comparison, hearing, self.checks, item.checks))
        if by_phones is None and has_tones(item.script):
            words = _within_tones(words, comparison, hearing)
        overall, accuracy, fluency, prosody = self._reading(comparison, words, by_phones).tolist()
        return Judgement(
            words=tuple(words),
            extras=by_phones.extras if by_phones else tuple(extras_of(comparison.match)),
            overall=overall,
            accuracy=accuracy,
            fluency=fluency,
            prosody=prosody,
            warnings=(by_phones.warnings if by_phones else ()) + (STAND_IN,) * item.has_stand_in,
        )

    def _reading(
        self, comparison: Comparison, words: Sequence[JudgedWord], by_phones: Judgement | None
    ) -> Floats:
        match = comparison.match
        table = self.fusion.readings[int(match.template.is_mechanical)]
        scores: Floats = reading_features(comparison.words, manner_of(match)) @ table
        if by_phones:
            opinions = np.column_stack([reading_scores(by_phones), scores, np.ones(len(scores))])
            scores = (opinions * self.fusion.joint).sum(axis=1)
        else:
            scores[:2] = np.minimum(scores[:2], np.mean([word.score for word in words]) + _MOST_ABOVE_WORDS)
        return scores

    def _fused(self, words: Sequence[JudgedWord]) -> list[JudgedWord]:
        scores = fuse(np.array([opinions_of(word.evidence) for word in words]), self.fusion.words)
        parts = np.array([opinions_of(each) for word in words for each in word.syllable_evidence])
        ends = np.cumsum([len(word.syllable_evidence) for word in words])
        syllables = np.split(fuse(parts, self.fusion.syllables), ends[:-1])
        return list(map(_scored, words, scores.tolist(), syllables))


def load_checks(weights: Path) -> tuple[WordCheck, ...]:
    return PcaCheck(weights), AfccHmmCheck(weights)


def reading_scores(judgement: Judgement) -> tuple[float, ...]:
    return judgement.overall, judgement.accuracy, judgement.fluency, judgement.prosody


def other_words() -> Refusal:
    return Refusal("wrong_text", "That sounded like different words. Read the text shown, and try again.")


def compare(
    comparer: Comparer, hearing: Hearing, item: PreparedItem, by_phones: Judgement | None
) -> Comparison | None:
    """None where the attempt fits no reference. The phone scorer knows best which words were said."""
    if not item.templates:
        return None
    said = None
    if by_phones:
        said = np.isin(np.arange(len(item.script.words)), [word.index for word in by_phones.words])
    matches = match_all(item.templates, hearing, comparer.space, said)
    if not matches or (by_phones is None and comparer.other_text_odds(matches) > 0):
        return None
    return comparer.compare(matches, item.templates)


def _scored(word: JudgedWord, score: float, syllables: Floats) -> JudgedWord:
    """Only the phone scorer tells a syllable's sounds apart. Without it they share its score."""
    phones = word.phone_scores
    if word.evidence.phones is None:
        phones = np.repeat(syllables, [len(each.phones) for each in word.pronunciation.syllables])
    return replace(word, score=score, syllable_scores=syllables, phone_scores=phones)


def _within_tones(words: Sequence[JudgedWord], comparison: Comparison, hearing: Hearing) -> list[JudgedWord]:
    ceilings, layout = tone_ceilings(comparison.match, hearing.voice), comparison.match.warp.timing.layout
    return [
        _scored(word, min(word.score, float(own.min())), np.minimum(word.syllable_scores, own))
        for word in words
        for own in [ceilings[layout.syllables(word.index)]]
    ]
