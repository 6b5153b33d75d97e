"""Segments eSpeak NG's speech, from the phoneme events that the synthesiser reports."""

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import Segmentation, TextLayout, monotonic_spans
from engine.audio.recording import Recording, recording_from
from engine.audio.timebase import FRAME_SECONDS, frame_count
from engine.errors import Refusal
from engine.preparation.segmented import SegmentedRecording
from engine.scoring.dtw.paths import DtwCosts, dtw_path
from engine.scoring.dtw.spaces import FeatureSpace
from engine.synthesis.voices import TimedSpeech
from engine.text.ipa_syllabification import clean_espeak_phone

_VOWELS = frozenset("aeiouyæøœɐɑɒɔəɘɚɛɜɝɞɤɨɪɯɵɶʉʊʌʏᵻε")
_STOPS = frozenset("ptkbdɡ")
_GLIDES_BEFORE = {"j": ("i", "y", "ɥ"), "w": ("u",)}
_CLOSURE_SECONDS = 0.04
"""eSpeak NG times a stop from its burst, so its start is moved back by this closure."""
_PROHIBITIVE_COST = 1e6
_PHONE_MATCH_COSTS = DtwCosts(
    stall=0.3,
    hurry=0.3,
    hurry_share=1.0,
    pause=_PROHIBITIVE_COST,
    extra=_PROHIBITIVE_COST,
    skip=_PROHIBITIVE_COST,
)


def espeak_reading(
    speech: TimedSpeech, layout: TextLayout, encoder: Encoder, space: FeatureSpace
) -> SegmentedRecording:
    """Encode and segment synthesised `speech`. `layout` is its text, and every syllable has phones."""
    samples, events = speech
    recording = recording_from(samples)
    segmentation = espeak_segmentation(events, layout, recording)
    features = UtteranceFeatures.of(recording.samples, encoder, recording.correlation)
    return SegmentedRecording.of(recording, features, segmentation, space, "formant")


def espeak_segmentation(
    events: list[tuple[str, float]], layout: TextLayout, recording: Recording
) -> Segmentation:
    """Align the synthesiser's (IPA, start time) events with the phones of `layout`, by DTW."""
    names = [clean_espeak_phone(name) for name, _ in events]
    starts = [
        start - _CLOSURE_SECONDS * (name[:1] in _STOPS)
        for name, (_, start) in zip(names, events, strict=True)
    ]
    edges = (np.maximum.accumulate([*starts, recording.seconds]) - recording.offset) / FRAME_SECONDS
    spoken = np.flatnonzero([bool(name) for name in names])
    if not len(spoken):
        raise Refusal(
            "needs_reference", "The synthetic voice cannot read this text. Add a reference recording."
        )
    expected = [ipa for word in layout.pronunciations for syllable in word.syllables for ipa in syllable.ipa]
    # A word sounds a little different among others, so the two lists of phones are matched by warping.
    rows = {
        name: np.array([_phone_distance(name, ipa) for ipa in expected], np.float32) for name in set(names)
    }
    distances = np.array([rows[names[event]] for event in spoken])
    anchors = np.arange(len(expected)) == 0
    no_pauses = np.zeros(len(spoken), np.float32)
    phone, event = dtw_path(distances, no_pauses, np.array([0, len(expected)]), anchors, _PHONE_MATCH_COSTS)[
        1
    ].T
    # Phones that share an event share its time.
    place = np.arange(len(event)) - np.searchsorted(event, event)
    shares = (place[:, None] + [0, 1]) / np.bincount(event)[event, None]
    pieces = edges[spoken[event], None] + shares * np.diff(edges)[spoken[event], None]
    first = np.searchsorted(phone, np.arange(len(expected) + 1))
    frames = frame_count(len(recording.samples))
    phones = np.column_stack([pieces[first[:-1], 0], pieces[first[1:] - 1, 1]]).round().astype(np.int64)
    phones = phones.clip(0, frames - 1)
    syllables = np.column_stack([phones[layout.first_phone[:-1], 0], phones[layout.first_phone[1:] - 1, 1]])
    return Segmentation(layout, syllables, phones).with_syllables(
        monotonic_spans(syllables, [True] * len(syllables), frames)
    )


def _phone_distance(one: str, other: str) -> float:
    """A rough distance from a spoken phone to an expected one, from 0 (the same) to 1 (nothing alike)."""
    if one[:1] == other[:1]:
        return 0.0 if one == other else 0.2
    # A Mandarin final is one phone here, but eSpeak NG says its glide, vowel and nasal one by one.
    if (one in ("n", "ŋ") and other.endswith(one)) or other[:1] in _GLIDES_BEFORE.get(one, ()):
        return 0.3
    return 0.6 if _VOWELS.isdisjoint(one) == _VOWELS.isdisjoint(other) else 1.0
