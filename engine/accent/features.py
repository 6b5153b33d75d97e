"""What one recording gives to a profile, small enough to store, so that no audio is encoded twice."""

import io
from collections.abc import Iterator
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
from engine.result import GOOD_FROM, Assessment, Phone, Seconds

PAUSE, VOWEL, CONSONANT = range(3)
BROAD_CLASS_COUNT = 3
BROAD_CLASSES = np.where(IS_VOWEL, VOWEL, CONSONANT)
BROAD_CLASSES[BLANK] = PAUSE

_STEPS = 8
"""Frames are stored as bytes, in this many steps to a standard deviation."""


class PhoneToken(NamedTuple):
    """One phone as it was said: its codes, the kinds of its neighbours, and its frames.

    `heard` differs from `expected` only where another phone was clearly heard, and is `BLANK` if none was.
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
        return self.score < GOOD_FROM


@dataclass(frozen=True)
class AccentFeatures:
    """`frames` are in the phone space of version `space`, and `states` are their nearest states there.

    `cepstra` has the same frames, standardised over the speech. `departure` is how far the joined layers
    lie, on average, from the usual frames of their phones. `tokens` is empty where the text is not known.
    """

    space: str
    frames: Frames
    states: Integers
    cepstra: Frames
    departure: Floats
    tokens: tuple[PhoneToken, ...] = ()

    @classmethod
    def of(cls, samples: Samples, encoding: Encoding, space: PhoneSpace) -> "AccentFeatures":
        spectra = cepstra(MEL.bands(normalised_power_spectrum(samples)))
        joined = stack_layers(encoding)
        frames = space.project(joined)
        states = space.nearest_states(frames)
        codes = states // STATES
        # Vowels and consonants weigh the same, so that their share of a text does not pass for an accent.
        kinds = np.stack([BROAD_CLASSES[codes] == kind for kind in (VOWEL, CONSONANT)])
        weights = (kinds / kinds.sum(axis=1, keepdims=True).clip(1)).mean(axis=0).astype(np.float32)
        departure = (
            weights @ joined - np.bincount(codes, weights, CODE_COUNT).astype(np.float32) @ space.usual
        )
        speech = spectra[codes != BLANK] if codes.any() else spectra
        standard = (spectra - speech.mean(axis=0)) / (speech.std(axis=0) + np.float32(1e-3))
        return cls(space.version, frames, states, standard, departure)

    def with_tokens(self, result: Assessment, offset: Seconds) -> "AccentFeatures":
        """`offset` is where the first frame lies in the upload."""
        return replace(self, tokens=tuple(token for _, token in phone_tokens(result, offset)))

    @property
    def codes(self) -> Integers:
        """The nearest phone to each frame, or `BLANK` for silence."""
        return self.states // STATES

    def to_bytes(self) -> bytes:
        stored = io.BytesIO()
        np.savez_compressed(
            stored,
            space=self.space,
            frames=_quantise(self.frames),
            states=self.states.astype(np.uint8),
            cepstra=_quantise(self.cepstra),
            departure=self.departure.astype(np.float16),
            tokens=np.array(self.tokens, np.int32),
        )
        return stored.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "AccentFeatures":
        with np.load(io.BytesIO(content), allow_pickle=False) as stored:
            return cls(
                str(stored["space"]),
                stored["frames"] / np.float32(_STEPS),
                stored["states"].astype(np.int64),
                stored["cepstra"] / np.float32(_STEPS),
                stored["departure"].astype(np.float32),
                tuple(PhoneToken(*row) for row in stored["tokens"].tolist()),
            )


def spoken_phones(result: Assessment) -> list[Phone]:
    """The phones of the words that were not left out, in order."""
    words = (word for word in result.words if word.verdict != "omitted")
    return [phone for word in words for syllable in word.syllables for phone in syllable.phones]


def phone_tokens(result: Assessment, offset: Seconds) -> Iterator[tuple[Phone, PhoneToken]]:
    """Each of an English result's `spoken_phones`, with its token."""
    phones = spoken_phones(result)
    kinds = BROAD_CLASSES[[CODES[phone.phone] for phone in phones]].tolist()
    for index, phone in enumerate(phones):
        follows = index > 0 and phones[index - 1].end == phone.start
        leads = index + 1 < len(phones) and phones[index + 1].start == phone.end
        yield (
            phone,
            PhoneToken(
                expected=CODES[phone.phone],
                heard=CODES[phone.phone if phone.heard is None else phone.heard],
                before=kinds[index - 1] if follows else PAUSE,
                after=kinds[index + 1] if leads else PAUSE,
                score=phone.score,
                start=max(0, to_frames(phone.start - offset)),
                end=max(0, to_frames(phone.end - offset)),
            ),
        )


def _quantise(frames: Frames) -> NDArray[np.int8]:
    return np.clip(np.round(frames * _STEPS), -127, 127).astype(np.int8)
