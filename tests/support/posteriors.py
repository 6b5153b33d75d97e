"""Synthetic CTC posteriors of the phone recogniser."""

import numpy as np

from engine.acoustic.codes import BLANK, CODE_COUNT, CODES
from engine.variants.ctc_likelihood import WordPosteriors
from engine.variants.model import VariantModel
from engine.variants.phone_warping import codes_of
from engine.variants.word_segment import WordSegment
from engine.weights import SHIPPED_WEIGHTS

VARIANT_MODEL = VariantModel.load(SHIPPED_WEIGHTS)


def codes(written):
    return codes_of(written.split())


def fake_posteriors(said, **context):
    """One clear spike for each phone, between blanks. `T/D` is a spike that could be either."""
    frames = [[BLANK]]
    for phone in said.split():
        frames += [[CODES[each] for each in phone.split("/")], [BLANK]]
    chances = np.full((len(frames), CODE_COUNT), 1e-6, np.float32)
    for frame, likely in enumerate(frames):
        chances[frame, likely] = 1 / len(likely)
    return WordPosteriors(np.log(chances), **context)


def fake_segment(word, listed, said, *, guessed=False):
    return WordSegment.of(
        word, fake_posteriors(said), [tuple(listed.split())], VARIANT_MODEL.rules, guessed=guessed
    )
