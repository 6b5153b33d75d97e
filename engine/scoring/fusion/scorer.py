"""Scores an attempt against a prepared item's references, and fuses that with the phone scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import numpy as np

from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Arrays, Floats
from engine.scoring.afcc_hmm import AfccHmmCheck
from engine.scoring.dtw.scorer import DtwScorer, DtwScores, match_all
from engine.scoring.dtw.template import Template
from engine.scoring.dtw.tones import has_tones, tone_ceilings
from engine.scoring.exemplars import WordCheck
from engine.scoring.fusion.evidence import warped_words, with_reference_evidence, word_spans
from engine.scoring.fusion.likeness import LikenessMeasures, LikenessScale
from engine.scoring.fusion.utterance import delivery_features, dtw_insertions, sentence_features
from engine.scoring.fusion.weights import FusionWeights, evidence_vector, fuse
from engine.scoring.pca import PcaCheck
from engine.scoring.raw_scores import RawScores, RawWord, wrong_text
from engine.text.script import Script

STAND_IN_WARNING = (
    "There is no reference recording, so this was compared with a synthetic voice, "
    "and the scores are less certain."
)
_MAX_ABOVE_WORD_MEAN = 10
"""However fluent a reading is, its overall and accuracy scores stay near those of its words."""


class ReferenceSet(Protocol):
    """What scoring reads of a `PreparedItem`: its text, DTW templates and fitted word checks."""

    @property
    def script(self) -> Script: ...

    @property
    def templates(self) -> Sequence[Template]: ...

    @property
    def checks(self) -> Mapping[str, Arrays]: ...

    @property
    def has_stand_in(self) -> bool: ...


@dataclass(frozen=True)
class ReferenceScorer:
    """The DTW scorer, the word checks, the weights that fuse them, and the scale of likeness."""

    dtw: DtwScorer
    checks: Sequence[WordCheck]
    fusion: FusionWeights
    likeness: LikenessScale

    @classmethod
    def load(cls, weights: Path) -> "ReferenceScorer":
        return cls(
            DtwScorer.load(weights),
            load_checks(weights),
            FusionWeights.load(weights),
            LikenessScale.load(weights),
        )

    def score(
        self, utterance: UtteranceFeatures, item: ReferenceSet, phone_scores: RawScores | None
    ) -> RawScores:
        """The fused scores. `phone_scores` is None outside English. Raises `Refusal`: `wrong_text`."""
        comparison = compare(self.dtw, utterance, item, phone_scores)
        if comparison is None:
            if phone_scores is None:
                raise wrong_text()
            return phone_scores
        found = phone_scores.words if phone_scores else list(warped_words(comparison))
        spans = word_spans(found)
        checked = {
            check.name: check.score(item.checks[check.name], utterance, spans)
            for check in self.checks
            if check.name in item.checks
        }
        leanings = _mean_leanings(found) if phone_scores and item.script.is_english else None
        by_word, likeness = self.likeness.likeness(LikenessMeasures.of(spans, comparison, checked), leanings)
        found = [replace(word, likeness=own) for word, own in zip(found, by_word, strict=True)]
        words = self._fused(with_reference_evidence(found, comparison, checked))
        if phone_scores is None and has_tones(item.script):
            words = _capped_by_tones(words, comparison, utterance)
        overall, accuracy, fluency, prosody = self._reading(comparison, words, phone_scores).tolist()
        return RawScores(
            words=tuple(words),
            insertions=phone_scores.insertions if phone_scores else tuple(dtw_insertions(comparison.match)),
            overall=overall,
            accuracy=accuracy,
            fluency=fluency,
            prosody=prosody,
            likeness=likeness,
            warnings=(phone_scores.warnings if phone_scores else ())
            + (STAND_IN_WARNING,) * item.has_stand_in,
        )

    def _reading(
        self, comparison: DtwScores, words: Sequence[RawWord], phone_scores: RawScores | None
    ) -> Floats:
        match = comparison.match
        table = self.fusion.readings[int(match.template.is_espeak)]
        scores: Floats = sentence_features(comparison.words, delivery_features(match)) @ table
        if phone_scores:
            evidence_by_scorer = np.column_stack(
                [utterance_scores(phone_scores), scores, np.ones(len(scores))]
            )
            scores = (evidence_by_scorer * self.fusion.joint).sum(axis=1)
        else:
            scores[:2] = np.minimum(
                scores[:2], np.mean([word.score for word in words]) + _MAX_ABOVE_WORD_MEAN
            )
        return scores

    def _fused(self, words: Sequence[RawWord]) -> list[RawWord]:
        scores = fuse(np.array([evidence_vector(word.evidence) for word in words]), self.fusion.words)
        parts = np.array([evidence_vector(each) for word in words for each in word.syllable_evidence])
        ends = np.cumsum([len(word.syllable_evidence) for word in words])
        syllables = np.split(fuse(parts, self.fusion.syllables), ends[:-1])
        return list(map(_scored, words, scores.tolist(), syllables))


def load_checks(weights: Path) -> tuple[WordCheck, ...]:
    pca = PcaCheck(weights)
    return pca, AfccHmmCheck(weights, pca.projection)


def utterance_scores(raw: RawScores) -> tuple[float, ...]:
    return raw.overall, raw.accuracy, raw.fluency, raw.prosody


def compare(
    dtw: DtwScorer, utterance: UtteranceFeatures, item: ReferenceSet, phone_scores: RawScores | None
) -> DtwScores | None:
    """The DTW scores, or None if no reference fits. `phone_scores`, if given, fix which words were spoken."""
    if not item.templates:
        return None
    said = None
    if phone_scores:
        said = np.zeros(len(item.script.words), np.bool_)
        said[[word.index for word in phone_scores.words]] = True
    matches = match_all(item.templates, utterance, dtw.space, said)
    if not matches or (phone_scores is None and dtw.wrong_text_log_odds(matches) > 0):
        return None
    return dtw.compare(matches, item.templates)


def _mean_leanings(words: Sequence[RawWord]) -> Floats:
    strengths = (sum(each.strength for each in word.leanings if each) / len(word.heard) for word in words)
    return np.fromiter(strengths, np.float32)


def _scored(word: RawWord, score: float, syllables: Floats) -> RawWord:
    """`word` with its fused scores. Without the phone scorer, phones take their syllable's score."""
    phones = word.phone_scores
    if word.evidence.phones is None:
        phones = np.repeat(syllables, [len(each.phones) for each in word.pronunciation.syllables])
    return replace(word, score=score, syllable_scores=syllables, phone_scores=phones)


def _capped_by_tones(
    words: Sequence[RawWord], comparison: DtwScores, utterance: UtteranceFeatures
) -> list[RawWord]:
    ceilings, layout = (
        tone_ceilings(comparison.match, utterance.prosody),
        comparison.match.warp.segmentation.layout,
    )
    return [
        _scored(word, min(word.score, float(own.min())), np.minimum(word.syllable_scores, own))
        for word in words
        for own in [ceilings[layout.syllables(word.index)]]
    ]
