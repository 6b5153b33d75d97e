"""The numbers by which the models know the English phones."""

from collections.abc import Iterable

import numpy as np

from engine.text.phones import ARPABET, VOWELS

BLANK = 0
"""No phone: CTC's blank, a silent frame, or a phone that was dropped."""

SYMBOLS = ("", *ARPABET)
CODE_COUNT = len(SYMBOLS)
CODES = {symbol: code for code, symbol in enumerate(SYMBOLS)}
IS_VOWEL = np.array([symbol in VOWELS for symbol in SYMBOLS])
LENIENTLY_RATED = (CODES["TH"], CODES["V"])
"""Mandarin lacks these, and the experts often give full marks to the S or W that stands in for them."""


def to_codes(phones: Iterable[str]) -> list[int]:
    return [CODES[phone] for phone in phones]
