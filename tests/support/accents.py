"""Synthetic accent features with known accents and phone confusions."""

import zlib
from functools import cache

import numpy as np

from app.cli.benchmark.fake_results import result_for
from engine.accent.analyser import AccentAnalyser
from engine.accent.features import CONSONANT, VOWEL, AccentFeatures, PhoneToken, spoken_phones
from engine.accent.fitting import AccentSpeaker
from engine.accent.phone_space import STATES, uniform_states
from engine.acoustic.codes import CODES

TEXTS = (
    "I think the red light is very bright today.",
    "Three brothers are sitting on the long road.",
    "Thank you for the lovely yellow flowers.",
    "Nothing really happens on rainy Thursdays.",
)
_FRAMES_PER_PHONE = 6


@cache
def space():
    return AccentAnalyser().space


def _seeded_normal(name, shape):
    """Gaussian noise seeded by `name`."""
    return np.random.default_rng(zlib.crc32(name.encode())).normal(size=shape).astype(np.float32)


@cache
def _phones(text):
    return [phone.phone for phone in spoken_phones(result_for(text).words)]


def fake_accent_features(text, rng, *, accent="", mistakes=None, towards=1.0, named=True):
    """Build accent features for `text` without audio.

    With `mistakes={"R": "L"}`, every R scores low and is interpolated `towards` L. If `named`, it is also
    labelled as heard as L.
    """
    centres, tokens, frames, states = space().centres, [], [], []
    for place, phone in enumerate(_phones(text)):
        expected, other = CODES[phone], CODES[(mistakes or {}).get(phone, phone)]
        own, others = (code * STATES + uniform_states(_FRAMES_PER_PHONE) for code in (expected, other))
        frames.append(centres[own] + towards * (centres[others] - centres[own]))
        states.append(own)
        span = place * _FRAMES_PER_PHONE, (place + 1) * _FRAMES_PER_PHONE
        tokens.append(
            PhoneToken(
                expected,
                other if named else expected,
                VOWEL,
                CONSONANT,
                100 if other == expected else 20,
                *span,
            )
        )
    frames = np.concatenate(frames)
    features = space().usual.shape[1]

    def noise(*shape):
        return rng.normal(size=shape).astype(np.float32)

    return AccentFeatures(
        space().version,
        frames + noise(*frames.shape),
        np.concatenate(states),
        0.5 * _seeded_normal(accent, 13) + noise(len(frames), 13),
        0.03 * _seeded_normal(accent, features) + 0.05 * noise(features),
        tuple(tokens),
    )


def fake_speaker(accent, rng, *, texts=TEXTS, sounds_like=None):
    voice = accent if sounds_like is None else sounds_like
    return AccentSpeaker(accent, [(text, fake_accent_features(text, rng, accent=voice)) for text in texts])
