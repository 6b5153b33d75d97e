"""Fits the phone scorer's thresholds and statistics on natives whom the networks never heard."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.optimize import nnls
from scipy.special import logsumexp

from engine.acoustic.units import UNITS
from engine.arrays import Floats, Frames, Integers
from engine.scoring.phone.added_sounds import AddedSoundDetector
from engine.scoring.phone.calibration import pooled_log_odds
from engine.scoring.phone.evidence import is_alone
from engine.scoring.phone.leanings import RivalRatios
from engine.scoring.phone.substitutions import DETECTOR_FILE, MULTILINGUAL_DETECTOR_FILE, SubstitutionDetector
from engine.scoring.phone.thresholds import SHARED, LanguageThresholds, PhoneThresholds
from engine.scoring.phone.tones import ToneRecogniser
from engine.training.data.flat_start import AlignedUtterance
from engine.training.data.labels import label_inventory
from engine.training.data.utterances import SpeechKind, Utterance
from engine.training.phones.detectors import member_files, unheard_by
from engine.training.phones.examples import DetectorExample, GapExample
from engine.training.phones.natives import is_stranger, own_tables, pooled_tables
from engine.training.phones.training_set import ScorerTrainingSet

_FALSE_ALARMS = {"en": (0.0085, 0.025), "zh": (0.022, 0.022), SHARED: (0.035, 0.03)}
"""The share of natives' words that may be called wrong for a substitution: in a sentence, and alone."""
_LEARNER_ALARMS = 0.035
"""The same share of the learners' words that the experts passed. Many of these do hold another sound."""
_TONE_FALSE_ALARMS = 0.03
_ADDED_FALSE_ALARMS = {"en": (0.006, 0.0005), SHARED: (0.008, 0)}
"""The share of natives' words that may be called fair for an added sound, and wrong. With 0, none ever is."""
_FEWEST_SPEAKERS = 5
"""A language with fewer held-out speakers takes the thresholds of the languages that only lend sounds."""
_FEWEST_WORDS = 1000
_UNHEARD_QUANTILE = 0.85
"""A language with no held-out speaker at all takes a threshold that would suit this share of the others."""
_NEVER = 1000.0

Example = TypeVar("Example", DetectorExample, GapExample)


class _Reading(NamedTuple):
    """The log-odds of an error in each word of an utterance."""

    utterance: Utterance
    log_odds: Floats


logger = logging.getLogger(__name__)


def unit_statistics(data: Sequence[AlignedUtterance]) -> Frames:
    """(units, 2): each unit's log duration against its utterance's mean, and its centred log frequency."""
    sums, counts = np.zeros(len(UNITS)), np.ones(len(UNITS))
    for utterance, segmentation in data:
        if utterance.is_native and not utterance.augmented and utterance.kind != SpeechKind.SYNTHETIC:
            units = utterance.inventory.main_units[np.concatenate(segmentation.words)]
            durations = np.log(np.concatenate([np.diff(edges) for edges in segmentation.edges]))
            np.add.at(sums, units, durations - durations.mean())
            np.add.at(counts, units, 1)
    frequency = np.log(counts + 50)
    return np.column_stack([sums / counts, frequency - frequency.mean()]).astype(np.float32)


def fit_thresholds(
    english: ScorerTrainingSet,
    others: ScorerTrainingSet,
    natives: Mapping[str, Sequence[RivalRatios]],
    statistics: Frames,
    weights: Path,
    members: Path,
) -> None:
    """Write the thresholds for the networks in `weights`. `members` holds the detectors' members."""
    # Isolated words are few, so their augmented copies count too.
    strangers, other_strangers = (
        [
            each
            for each in examples
            if is_stranger(each.utterance, augmented=each.utterance.kind == SpeechKind.WORDS)
        ]
        for examples in (english.detection, _not_english(others.detection))
    )
    substitutions = _word_log_odds(strangers, members, is_english=True)
    substitutions += _word_log_odds(other_strangers, members, is_english=False)
    learners = (
        each for each in english.detection if each.utterance.is_learner and not each.utterance.augmented
    )
    passed = [each.log_odds for each in _word_log_odds(learners, members, is_english=True)]
    accented = np.array(np.quantile(np.concatenate(passed), 1 - _LEARNER_ALARMS), np.float32)
    detector = AddedSoundDetector(weights)
    gaps = english.gaps + _not_english(others.gaps)
    added = [
        _reading(each.utterance, detector.log_odds(each.features), each.word, np.isfinite(each.is_added))
        for each in gaps
        if not each.is_changed and is_stranger(each.utterance)
    ]
    pooled = pooled_tables(each for readings in natives.values() for each in readings)
    languages, tone = {}, _tone_threshold(others, weights)
    for language in sorted({*natives, SHARED}):
        rates, added_rates = (
            each.get(language, each[SHARED]) for each in (_FALSE_ALARMS, _ADDED_FALSE_ALARMS)
        )
        languages[language] = LanguageThresholds(
            substitution=np.array(
                [_threshold(substitutions, language, rates[alone], alone) for alone in (0, 1)]
            ),
            added=np.array([_threshold(added, language, rate, False) for rate in added_rates]),
            tone=tone,
            **((language != SHARED and own_tables(natives[language])) or pooled)._asdict(),
        )
        logger.info(
            "Thresholds for %s: %s, %s", language, languages[language].substitution, languages[language].added
        )
    logger.info("Threshold for accented English: %s", accented)
    PhoneThresholds(
        unit_statistics=statistics, delivery=_delivery(english.timing), accented=accented, languages=languages
    ).save(weights)


def _not_english(examples: Iterable[Example]) -> list[Example]:
    return [each for each in examples if not each.utterance.is_english]


def _reading(utterance: Utterance, log_odds: Floats, word: Integers, trusted: np.ndarray) -> _Reading:
    maxima = np.full(word.max() + 1, -np.inf, np.float32)
    np.maximum.at(maxima, word[trusted], log_odds[trusted])
    return _Reading(utterance, maxima[np.isfinite(maxima)])


def _word_log_odds(examples: Iterable[DetectorExample], members: Path, *, is_english: bool) -> list[_Reading]:
    """The log-odds of each word's most doubtful phone, in unchanged texts. Faulty words are left out."""
    files = member_files(members, DETECTOR_FILE if is_english else MULTILINGUAL_DETECTOR_FILE)
    detectors, found = [SubstitutionDetector(each) for each in files], []
    for each in (each for each in examples if not each.is_changed):
        log_odds = logsumexp(detectors[unheard_by(each.utterance)].rival_log_odds(each.features), axis=1)
        is_right = each.trusted & ~np.isin(each.word, each.word[each.wrong != 0])
        log_odds = log_odds if is_english else pooled_log_odds(log_odds, each.word)
        found.append(_reading(each.utterance, log_odds, each.word, is_right))
    return found


def _threshold(readings: Sequence[_Reading], language: str, rate: float, alone: int) -> float:
    """The log-odds that `rate` of a language's words exceed, or the median of that over other languages."""
    if not rate:
        return _NEVER
    if alone and label_inventory(language).has_tones:  # Each syllable is scored as a word, alone or not.
        return _threshold(readings, language, rate, 0)
    by_tag: defaultdict[str, list[float]] = defaultdict(list)
    own, speakers = [], set()
    for utterance, log_odds in readings:
        name = utterance.inventory.language
        if is_alone(utterance.script()) == alone and (utterance.kind == SpeechKind.WORDS) == alone:
            if name == language != SHARED:
                own += log_odds.tolist()
                speakers.add((utterance.corpus, utterance.speaker))
            if name in (language, SHARED):
                by_tag[utterance.row.language] += log_odds.tolist()
    if len(speakers) >= _FEWEST_SPEAKERS and (alone or len(own) >= _FEWEST_WORDS):
        return float(np.quantile(own, 1 - rate))
    quantiles = [np.quantile(each, 1 - rate) for each in by_tag.values() if each]
    return (
        float(np.quantile(quantiles, _UNHEARD_QUANTILE if language == SHARED else 0.5)) if quantiles else 0.0
    )


def _tone_threshold(examples: ScorerTrainingSet, weights: Path) -> Floats:
    recogniser = ToneRecogniser(weights)
    log_odds = [
        recogniser.compare(each.features, each.accepted).log_odds
        for each in examples.tones
        if is_stranger(each.utterance)
    ]
    return np.array(
        np.quantile(np.concatenate(log_odds), 1 - _TONE_FALSE_ALARMS) if log_odds else 0, np.float32
    )


def _delivery(timing: Sequence[tuple[Utterance, Floats]]) -> Floats:
    """The points of fluency and prosody that each timing feature costs the rated learners."""
    features = np.array([np.append(each, 1) for _, each in timing])
    losses = [
        [100 - 10 * each.row.fields["scores"][name] for each, _ in timing] for name in ("fluency", "prosodic")
    ]
    # The constant is what these learners lose for their accent, and is left out.
    return np.column_stack([nnls(features, np.array(each))[0][:-1] for each in losses]).astype(np.float32)
