"""Made-up output of the phone recogniser."""

import numpy as np

from engine.acoustic.codes import BLANK, CODE_COUNT, CODES
from engine.variants.knowledge import Knowledge
from engine.variants.likelihood import Excerpt
from engine.variants.sayings import Saying
from engine.variants.warping import codes_of
from engine.weights import SHIPPED_WEIGHTS

KNOWLEDGE = Knowledge.load(SHIPPED_WEIGHTS)


def codes(written):
    return codes_of(written.split())


def excerpt(said, **context):
    """One clear spike for each phone, between blanks. `T/D` is a spike that could be either."""
    frames = [[BLANK]]
    for phone in said.split():
        frames += [[CODES[each] for each in phone.split("/")], [BLANK]]
    chances = np.full((len(frames), CODE_COUNT), 1e-6, np.float32)
    for frame, likely in enumerate(frames):
        chances[frame, likely] = 1 / len(likely)
    return Excerpt(np.log(chances), **context)


def saying(word, listed, said, *, guessed=False):
    return Saying.of(word, excerpt(said), [tuple(listed.split())], KNOWLEDGE.rules, guessed=guessed)
