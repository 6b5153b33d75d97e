"""Scores a recording from its text alone, by the phones that were heard."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.inventory import PhoneInventory, inventory_of
from engine.acoustic.large_encoder import LargeEncoder
from engine.acoustic.recogniser import MultilingualRecogniser, PhoneRecogniser
from engine.errors import Refusal
from engine.languages import checked_language
from engine.result import FAIR_FROM, GOOD_FROM, Tone
from engine.scoring.phone import calibration
from engine.scoring.phone.added_sounds import AddedPhone, AddedSoundDetector, Gaps, find_gaps
from engine.scoring.phone.calibration import CalibratedScores
from engine.scoring.phone.delivery import delivery_scores, stress_share
from engine.scoring.phone.diagnosis import SyllableFindings, raw_words, syllable_of, syllable_starts
from engine.scoring.phone.evidence import GopEvidence, Recognition, is_alone
from engine.scoring.phone.features import phone_features
from engine.scoring.phone.insertions import classify_insertions
from engine.scoring.phone.model import ScoringModel
from engine.scoring.phone.stress import (
    MULTILINGUAL_LEAD,
    MULTILINGUAL_STRESS_FILE,
    STRESS_FILE,
    StressDetector,
    vowel_spans,
)
from engine.scoring.phone.substitutions import (
    DETECTOR_FILE,
    MULTILINGUAL_DETECTOR_FILE,
    SubstitutionDetector,
    Substitutions,
)
from engine.scoring.phone.text_match import TextMatcher
from engine.scoring.phone.thresholds import LanguageThresholds, PhoneThresholds
from engine.scoring.phone.tones import ToneRecogniser, accepted_tones, final_spans, tone_features
from engine.scoring.raw_scores import RawScores, wrong_text
from engine.text.frontend import read_text
from engine.text.script import Script

LESS_EXACT = "A speech model is missing on this server, so the sounds were checked less exactly."


class PhoneScorer:
    """Without `large`, languages other than English are scored less exactly, and with a warning."""

    def __init__(self, weights: Path, large: LargeEncoder | None = None) -> None:
        self._large = large
        self.recogniser = PhoneRecogniser(weights)
        self._multilingual = MultilingualRecogniser(weights)
        self._thresholds = PhoneThresholds.load(weights)
        self._matcher = TextMatcher(weights)
        self._rater = ScoringModel(weights)
        self._added = AddedSoundDetector(weights)
        self._tones = ToneRecogniser(weights)
        # Each of these has one for other languages, and then one for English.
        self._detectors = [
            SubstitutionDetector(weights / each) for each in (MULTILINGUAL_DETECTOR_FILE, DETECTOR_FILE)
        ]
        self._stress = [
            StressDetector(weights / MULTILINGUAL_STRESS_FILE, least_lead=MULTILINGUAL_LEAD),
            StressDetector(weights / STRESS_FILE),
        ]

    def can_score(self, script: Script) -> bool:
        """Whether the sounds of this text can be checked without a reference."""
        language = checked_language(script.language)
        if script.is_english or language is None:
            return script.is_english
        return self._thresholds.has_learned(inventory := inventory_of(language)) and inventory.can_score(
            script
        )

    def recognise(self, utterance: UtteranceFeatures, inventory: PhoneInventory) -> Recognition:
        encoding = utterance.encoding
        if inventory.language == "en":
            return Recognition.of(
                inventory, self._multilingual.recognise(encoding), self.recogniser.recognise(encoding)
            )
        large = self._large.encode(utterance.samples) if self._large else {}
        units = self._multilingual.recognise({**encoding, **large})
        return replace(Recognition.of(inventory, units), large=large)

    def score(self, utterance: UtteranceFeatures, script: Script) -> RawScores:
        """Score a text for which `can_score` holds. Raises `Refusal`: `wrong_text`."""
        inventory = inventory_of(checked_language(script.language) or "")
        recognition = self.recognise(utterance, inventory)
        evidence = recognition.against(script)
        if self._matcher.is_other_text(evidence) and not self._is_read_as_english(
            utterance, recognition, evidence
        ):
            raise wrong_text()
        thresholds, gaps = self._thresholds.of(inventory), find_gaps(evidence)
        substitutions = self._detectors[script.is_english].detect(evidence, self._thresholds.unit_statistics)
        scores = self._scores(utterance, evidence, gaps, substitutions, thresholds)
        added, insertions = self._added.detect(evidence, gaps, float(thresholds.added[0]))
        both = replace(utterance, encoding={**utterance.encoding, **recognition.large})
        syllables = self._syllables(both, evidence, added, thresholds)
        first_syllables = np.searchsorted(syllable_starts(evidence), evidence.word_starts)
        scores = scores.capped(np.minimum.reduceat(syllables.ceilings, first_syllables))
        stressed: list[int | None] = [None] * len(evidence.word_starts)
        if inventory.has_stress:
            stressed = self._stress[script.is_english].stressed(
                utterance, recognition.units, vowel_spans(evidence)
            )
        words = raw_words(
            evidence,
            scores,
            substitutions.heard,
            thresholds,
            added=added,
            syllables=syllables,
            stressed=stressed,
        )
        return RawScores(
            words=words,
            insertions=classify_insertions(insertions, evidence.alignment),
            overall=scores.overall,
            accuracy=scores.accuracy,
            fluency=scores.fluency,
            prosody=scores.prosody * (1 if script.is_english else stress_share(words)),
            warnings=() if script.is_english or recognition.large else (LESS_EXACT,),
        )

    def _is_read_as_english(
        self, utterance: UtteranceFeatures, recognition: Recognition, evidence: GopEvidence
    ) -> bool:
        """Whether another language's text was read by English spelling rules, which is still a try at it."""
        if evidence.script.is_english or evidence.inventory.has_tones or not evidence.alignment.words:
            return False
        try:
            script = read_text(" ".join(word.text for word in evidence.script.words))
        except Refusal:
            return False
        english = self.recogniser.recognise(utterance.encoding)
        return self._matcher.is_surely_the_text(
            Recognition.of(inventory_of("en"), recognition.units, english).against(script)
        )

    def _scores(
        self,
        utterance: UtteranceFeatures,
        evidence: GopEvidence,
        gaps: Gaps,
        substitutions: Substitutions,
        thresholds: LanguageThresholds,
    ) -> CalibratedScores:
        log_odds = substitutions.log_odds
        threshold = thresholds.substitution[int(is_alone(evidence.script))]
        if not evidence.script.is_english:
            delivery = delivery_scores(evidence, self._thresholds.delivery)
            margins = calibration.pooled_log_odds(log_odds, evidence.word_of_phone) - threshold
            return calibration.unrated_scores(margins, evidence, delivery)
        predictions = self._rater.predict(phone_features(utterance, evidence, gaps))
        margins = log_odds - calibration.rated_threshold(
            threshold, float(self._thresholds.accented), predictions
        )
        return calibration.rated_scores(predictions, margins, substitutions.plainness, evidence.word_starts)

    def _syllables(
        self,
        utterance: UtteranceFeatures,
        evidence: GopEvidence,
        added: Sequence[AddedPhone],
        thresholds: LanguageThresholds,
    ) -> SyllableFindings:
        spoken = [each for word in evidence.alignment.words for each in word.pronunciation.syllables]
        ceilings, tones = np.full(len(spoken), 100, np.float32), list[Tone | None]([None] * len(spoken))
        if evidence.inventory.has_tones:
            heard = self._tones.compare(
                tone_features(utterance, final_spans(evidence)), accepted_tones(evidence)
            )
            ceilings = calibration.margin_scores(heard.log_odds - thresholds.tone)
            tones = [
                Tone(expected=each.tone, heard=rival if ceiling < FAIR_FROM else each.tone)
                if each.tone
                else None
                for each, rival, ceiling in zip(spoken, heard.rivals.tolist(), ceilings.round(), strict=True)
            ]
            # A tone is either right or wrong: a syllable is never fair for a tone that is not named.
            ceilings = np.where(ceilings.round() < FAIR_FROM, ceilings, np.maximum(ceilings, GOOD_FROM))
        for each in added:
            at = syllable_of(each, evidence)
            is_vowel = bool(evidence.inventory.is_vowel[each.code])
            ceiling = calibration.added_sound_ceiling(each.log_odds, thresholds.added, is_vowel=is_vowel)
            ceilings[at] = min(ceilings[at], ceiling)
        return SyllableFindings(tones, ceilings)
