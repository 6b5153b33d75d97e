"""The accent features of one recording, small enough to store so that no audio is encoded twice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.accent.phone_space import STATES, PhoneSpace, stack_layers
from engine.acoustic.codes import BLANK, CODE_COUNT, CODES, IS_VOWEL
from engine.acoustic.encoder import Encoding
from engine.arrays import Floats, Frames, Integers, Samples
from engine.audio.cepstra import MEL, cepstra, normalised_power_spectrum
from engine.audio.timebase import to_frames
from engine.result import GOOD_FROM, Assessment, Phone, Seconds, Word
from engine.weights import pack_arrays, unpack_arrays

PAUSE, VOWEL, CONSONANT = range(3)
BROAD_CLASS_COUNT = 3
"""Pause, vowel and consonant: the classes that make a triphone's context."""
BROAD_CLASSES = np.where(IS_VOWEL, VOWEL, CONSONANT)
BROAD_CLASSES[BLANK] = PAUSE

_BATCH_FRAMES = 2048
"""Stacking a five-minute passage at once would take 90 MB."""
_STEPS = 8
"""Quantisation steps per standard deviation, for storing frames as int8."""


class PhoneToken(NamedTuple):
    """One aligned phone: its codes, its neighbours' broad classes, its score and its frame range.

    `heard` differs from `expected` only for a clear substitution, and is `BLANK` for a deletion.
    """

    expected: int
    heard: int
    before: int
    after: int
    score: int
    start: int
    end: int

    @property
    def doubted(self) -> bool:
        """Whether the phone scored below "good"."""
        return self.score < GOOD_FROM


@dataclass(frozen=True)
class AccentFeatures:
    """Frame-level and utterance-level features of one recording.

    `frames` (frames, dimensions) are encoder frames in the `PhoneSpace` of version `space`, and `states` are
    their nearest phone states. `cepstra` (frames, 13) are MFCCs after mean and variance normalisation (CMVN).
    `departure` is the mean residual of the stacked encoder layers from their phones' means. `tokens` is empty
    where there is no transcript.
    """

    space: str
    frames: Frames
    states: Integers
    cepstra: Frames
    departure: Floats
    tokens: tuple[PhoneToken, ...] = ()

    @classmethod
    def of(cls, samples: Samples, encoding: Encoding, space: PhoneSpace) -> "AccentFeatures":
        mfccs = cepstra(MEL.bands(normalised_power_spectrum(samples)))
        batches = [slice(at, at + _BATCH_FRAMES) for at in range(0, len(mfccs), _BATCH_FRAMES)]
        frames = np.concatenate([space.project(stack_layers(encoding, batch)) for batch in batches])
        states = space.nearest_states(frames)
        codes = states // STATES
        # Vowels and consonants weigh the same, so that their share of a text does not pass for an accent.
        classes = np.stack([BROAD_CLASSES[codes] == kind for kind in (VOWEL, CONSONANT)])
        weights = (classes / classes.sum(axis=1, keepdims=True).clip(1)).mean(axis=0).astype(np.float32)
        mean = np.sum([weights[batch] @ stack_layers(encoding, batch) for batch in batches], axis=0)
        departure = mean - np.bincount(codes, weights, CODE_COUNT).astype(np.float32) @ space.usual
        speech = mfccs[codes != BLANK] if codes.any() else mfccs
        normalised = (mfccs - speech.mean(axis=0)) / (speech.std(axis=0) + np.float32(1e-3))
        return cls(space.version, frames, states, normalised, departure)

    def with_tokens(self, result: Assessment, offset: Seconds) -> "AccentFeatures":
        """A copy with the phone tokens of `result`. `offset` is the time of frame 0 in the upload."""
        return replace(self, tokens=tuple(token for _, token in phone_tokens(result.words, offset)))

    @property
    def codes(self) -> Integers:
        """The nearest phone code of each frame, or `BLANK` for silence."""
        return self.states // STATES

    def to_bytes(self) -> bytes:
        return pack_arrays(
            {
                "space": self.space,
                "frames": _quantise(self.frames),
                "states": self.states.astype(np.uint8),
                "cepstra": _quantise(self.cepstra),
                "departure": self.departure.astype(np.float16),
                "tokens": np.array(self.tokens, np.int32),
            }
        )

    @classmethod
    def from_bytes(cls, content: bytes) -> "AccentFeatures":
        stored = unpack_arrays(content)
        return cls(
            str(stored["space"]),
            stored["frames"].astype(np.float32) / np.float32(_STEPS),
            stored["states"].astype(np.int64),
            stored["cepstra"].astype(np.float32) / np.float32(_STEPS),
            stored["departure"].astype(np.float32),
            tuple(PhoneToken(*row) for row in stored["tokens"].tolist()),
        )


def spoken_phones(words: Sequence[Word]) -> list[Phone]:
    """The phones of the words that were not omitted, in order."""
    spoken = (word for word in words if word.verdict != "omitted")
    return [phone for word in spoken for syllable in word.syllables for phone in syllable.phones]


def phone_tokens(words: Sequence[Word], offset: Seconds) -> Iterator[tuple[Phone, PhoneToken]]:
    """Each of an English result's `spoken_phones`, with its token."""
    phones = spoken_phones(words)
    classes = BROAD_CLASSES[[CODES[phone.phone] for phone in phones]].tolist()
    for index, phone in enumerate(phones):
        joins_previous = index > 0 and phones[index - 1].end == phone.start
        joins_next = index + 1 < len(phones) and phones[index + 1].start == phone.end
        yield (
            phone,
            PhoneToken(
                expected=CODES[phone.phone],
                heard=CODES[phone.phone if phone.heard is None else phone.heard],
                before=classes[index - 1] if joins_previous else PAUSE,
                after=classes[index + 1] if joins_next else PAUSE,
                score=phone.score,
                start=max(0, to_frames(phone.start - offset)),
                end=max(0, to_frames(phone.end - offset)),
            ),
        )


def _quantise(frames: Frames) -> NDArray[np.int8]:
    return np.clip(np.round(frames * _STEPS), -127, 127).astype(np.int8)
