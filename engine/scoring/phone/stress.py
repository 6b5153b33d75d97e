"""Lexical stress detection. The detector is never told which syllable should be stressed."""

from pathlib import Path

import numpy as np

from engine.acoustic.features import UtteranceFeatures, span_means
from engine.acoustic.recogniser import Posteriorgram
from engine.acoustic.runtime import open_model
from engine.acoustic.units import UNIT_CODES
from engine.arrays import Floats, Frames, Integers
from engine.scoring.phone.evidence import GopEvidence

STRESS_FILE, MULTILINGUAL_STRESS_FILE = "stress.onnx", "multilingual_stress.onnx"
MULTILINGUAL_LEAD = 0.8
"""Spanish reduces no vowel, so in quick speech two are often nearly alike."""
_VOWEL_UNITS = "i ɪ e ɛ æ a ɑ ɔ o ʊ u ʌ ə ɐ ɝ eɪ oʊ aɪ aʊ ɔɪ"
_VOWELS = [UNIT_CODES[unit] for unit in _VOWEL_UNITS.split()]
_TIMBRE_LAYER = 3
_LONGEST_PAUSE_FRAMES = 15


class StressDetector:
    """Runs the ONNX stress model, which gives each vowel a prominence.

    A word's stress is judged only where one vowel's prominence leads by `least_lead`, in nats.
    """

    def __init__(self, path: Path, *, least_lead: float = 0) -> None:
        self._session, self._least_lead = open_model(path, threads=1), least_lead

    def stressed(
        self, utterance: UtteranceFeatures, posteriorgram: Posteriorgram, vowels: list[Integers]
    ) -> list[int | None]:
        """The strongest syllable of each word, from the (start, end) frames of its vowels.

        `posteriorgram` is over the multilingual recogniser's units.
        """
        long = [word for word in vowels if len(word) > 1]
        strengths = np.empty(0, np.float32)
        if long:
            (strengths,) = self._session.run(None, stress_features(utterance, posteriorgram, long))
        by_word = iter(np.split(strengths, np.cumsum([len(word) for word in long])))
        return [
            self._strongest(next(by_word)) if len(word) > 1 else 0 if len(word) else None for word in vowels
        ]

    def _strongest(self, strengths: Floats) -> int | None:
        second, first = np.sort(strengths)[-2:]
        return int(strengths.argmax()) if first - second >= self._least_lead else None


def vowel_spans(evidence: GopEvidence) -> list[Integers]:
    """For each spoken word, a span for each syllable, or none where one has no vowel, as in "hmm"."""
    alignment, is_vowel = evidence.alignment, evidence.inventory.is_vowel[evidence.alignment.codes]
    syllables = (each for word in alignment.words for each in word.pronunciation.syllables)
    is_vowel &= [place != each.offglide for each in syllables for place in range(len(each.phones))]
    spans = [alignment.spans[word.phones][is_vowel[word.phones]] for word in alignment.words]
    pairs = zip(spans, alignment.words, strict=True)
    return [each if len(each) == len(word.pronunciation.syllables) else each[:0] for each, word in pairs]


def stress_features(
    utterance: UtteranceFeatures, posteriorgram: Posteriorgram, vowels: list[Integers]
) -> dict[str, Frames]:
    """For each vowel: its length, loudness, pitch and quality, against its word's, and its encoder frames."""
    spans, sizes = np.concatenate(vowels), np.array([len(word) for word in vowels])
    starts, ends = spans.T
    firsts, word = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
    pitch_line, decibels = np.clip(utterance.prosody.pitch_line, -12, 12) / 3, utterance.prosody.decibels / 5
    means = span_means(np.column_stack([pitch_line, decibels, utterance.prosody.voiced]), spans)
    cues = np.column_stack(
        [
            2 * np.log(ends - starts),
            means,
            [decibels[start:end].max() for start, end in spans.tolist()],
            pitch_line[ends - 1],
            pitch_line[starts],
        ]
    )
    # A phrase's last syllable is long and low whether it is stressed or not.
    quiet = np.append(0, np.cumsum(1 - posteriorgram.speech))
    word_ends = ends[firsts + sizes - 1]
    pause = quiet[np.minimum(word_ends + _LONGEST_PAUSE_FRAMES, len(quiet) - 1)] - quiet[word_ends]
    position = np.arange(len(spans)) - firsts[word]
    features = [
        cues - (np.add.reduceat(cues, firsts) / sizes[:, None])[word],
        np.maximum(cues - np.maximum.reduceat(cues, firsts)[word], -3),
        cues[:, 0] - 3,
        cues[:, 5] - cues[:, 6],
        position == 0,
        position == sizes[word] - 1,
        pause[word] / 5,
        2 * np.sqrt(span_means(np.exp(posteriorgram.framewise[:, _VOWELS]), spans)),
    ]
    return {
        "cues": np.column_stack(features).astype(np.float32),
        "timbre": span_means(utterance.encoding[_TIMBRE_LAYER], spans),
    }
