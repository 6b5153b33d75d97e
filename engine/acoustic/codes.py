"""Integer codes of the ARPAbet phones, as the models index them."""

from collections.abc import Iterable

import numpy as np

from engine.text.phones import ARPABET, VOWELS

BLANK = 0
"""No phone: CTC's blank, a silent frame, or a phone that was dropped."""

SYMBOLS = ("", *ARPABET)
CODE_COUNT = len(SYMBOLS)
CODES = {symbol: code for code, symbol in enumerate(SYMBOLS)}
IS_VOWEL = np.array([symbol in VOWELS for symbol in SYMBOLS])


def to_codes(phones: Iterable[str]) -> list[int]:
    return [CODES[phone] for phone in phones]
