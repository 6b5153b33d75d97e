"""The numbers by which the models know the English phones."""

from collections.abc import Iterable

from engine.text.phones import ARPABET

BLANK = 0
"""No phone: CTC's blank, a silent frame, or a phone that was dropped."""

SYMBOLS = ("", *ARPABET)
CODE_COUNT = len(SYMBOLS)
CODES = {symbol: code for code, symbol in enumerate(SYMBOLS)}


def to_codes(phones: Iterable[str]) -> list[int]:
    return [CODES[phone] for phone in phones]
