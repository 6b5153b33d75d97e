"""Feet and inches in English, written with primes or with the quotation marks that stand in for them."""

import re
from collections.abc import Sequence

from engine.text.context import TokenContext
from engine.text.numbers import NUMBER, amount, combine
from engine.text.numerals import read_numeral
from engine.text.tokens import TextToken

FEET, INCHES = "′", "″"
"""The marks that end a length's `plain` form. `plain_form` leaves neither, so they mean nothing else."""
_MARK = re.compile(r"""(?<=[\d¼½¾⅛⅜⅝⅞])(?:''|’’|′′|["”″]|['’′])(?![^\W\dx])""")
_ANY_MARK = re.compile(r"""["”″'’′](?<![A-Za-z].)""")
_LENGTH = re.compile(r"[\d.,/' x×-]*\d")
_OPENS = {
    FEET: re.compile(r"(?<!\w)['‘](?=[^\W\d]|\d+['’])"),
    INCHES: re.compile(r"""(?<![\w.,!?'])["“](?=\S)"""),
}
_CLOSES = {FEET: re.compile(r"(?<=[^\s\d])['’](?!\w)"), INCHES: re.compile(r"""(?<=[^\s\d(])["”](?!\w)""")}


def attach_marks(text: str, tokens: Sequence[TextToken]) -> Sequence[TextToken]:
    """`tokens` with each number's foot or inch mark moved into it. A mark that closes a quotation stays."""
    if not _ANY_MARK.search(text):
        return tokens
    marks = {mark.start(): mark[0] for mark in _MARK.finditer(text)}
    attached, closed = [], {FEET: 0, INCHES: 0}
    for token in tokens:
        end = token.offset + len(token.text)
        if (mark := marks.get(end)) and token.gap.startswith(mark) and _LENGTH.fullmatch(token.plain):
            kind = FEET if mark in ("'", "’", FEET) else INCHES
            if mark[0] not in (FEET, INCHES) and _closes_quotation(text, closed[kind], end, kind):
                closed[kind] = end + 1
            else:
                token = TextToken(token.text + mark, token.offset, token.plain + kind, token.gap[len(mark) :])
        attached.append(token)
    return attached


def _closes_quotation(text: str, start: int, mark: int, kind: str) -> bool:
    """Whether a quotation opens after `start` that nothing but the mark at index `mark` can close."""
    opened = max((each.start() for each in _OPENS[kind].finditer(text, start, mark + 1)), default=None)
    if opened is None:
        return False
    following = _OPENS[kind].search(text, mark + 1)
    return not _CLOSES[kind].search(text, opened + 1, following.start() if following else len(text))


def read_length(word: str, context: TokenContext) -> list[str]:
    """The readings of a token that `attach_marks` made, or none for any other."""
    if word in ("x", "×") and context.before.endswith((FEET, INCHES)):
        return ["by", "times"]
    if not word.endswith((FEET, INCHES)):
        return []
    figures, is_feet = word[:-1], word[-1] == FEET
    alone = TokenContext(before=context.before * context.before.isdecimal(), british=context.british)
    if sides := re.fullmatch(r"([^x×]*)[x×](.+)", word):  # 10'x12'
        first = sides[1].replace("'", FEET)
        start = (read_length(first, alone) or read_numeral(first, alone))[:2] if first else [""]
        return combine(start, ["by"], read_length(sides[2], context))
    numbers = (
        amount(figures, context.british) if re.fullmatch(NUMBER, figures) else read_numeral(figures, alone)
    )
    if "'" in figures:  # 5'10"
        return numbers
    one, many = ("foot", "feet") if is_feet else ("inch", "inches")
    if is_feet and context.before.endswith("°"):
        one, many = "minute", "minutes"  # Of an angle: 40° 26′.
    is_part = re.fullmatch(r"\d+/\d+", figures) and not alone.before
    if is_part:
        whole = f"an {one}" if one == "inch" else f"a {one}"
        halves = ["half"] * (figures == "1/2")
        parts = [each for each in numbers if not re.search(r"over|out of|half a$", each)][:2]
        attributive = [each.removesuffix("s") for each in parts if re.search("(?:ths|quarters)$", each)]
        readings = combine([*halves, *attributive, *parts], [one])
        predicative = [*combine(halves, [whole]), *combine(parts, [f"of {whole}"])]
        return readings + predicative if context.before_noun else predicative + readings
    is_side = context.after in ("x", "×", "by")
    is_singular = context.before.lower() in ("a", "an") or (context.before_noun and not is_side)
    names = [one] if figures == "1" else [one, many] if is_singular else [many, one]
    # The unit may go unsaid in “ten by twelve feet” and “five foot ten”.
    may_drop = is_side or (not is_feet and context.before.endswith(FEET))
    return combine(numbers[:3], names + [""] * may_drop)
