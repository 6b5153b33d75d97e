"""Rules that write Chinese numerals, times, prices and units in characters."""

from functools import cache

import regex

from engine.text.foreign_g2p.pinyin import parse_pinyin
from engine.text.foreign_numbers import inflected, value_of
from engine.text.reading_rules import UNITS, Rule, any_of, filled, unit_name

Match = regex.Match[str]
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
_DIGITS = "零一二三四五六七八九"
_CURRENCIES = {"¥": "元", "$": "美元", "US$": "美元", "€": "欧元", "£": "英镑"}
_FURTHER_NAMES = {"kg": "公斤", "km": "千米", "°C": "度", "h": "个小时"}
# Before these, 2 names a place in a series. Before any other word it counts, and is 两.
_SERIES = regex.compile("[月号號日楼樓班路级級期]|年[级級]|[加减減乘除等和与與是的或比]")
_LONGEST_QUANTITY = 9  # digits; more is a telephone or serial number


def _by_digit(digits: str) -> str:
    return "".join(_DIGITS[int(digit)] for digit in digits)


def _number(figures: str, *, counts: bool = False) -> list[str]:
    """`counts` is true before a measure word."""
    if regex.fullmatch(rf"0\d+|\d{{{_LONGEST_QUANTITY + 1},}}", figures):
        return [_by_digit(figures).replace("一", "幺"), _by_digit(figures)]
    whole, _, decimals = str(value_of(figures, "zh")).partition(".")
    (words,) = inflected(int(whole), "zh", ["cardinal"])
    if decimals:
        return [f"{words}点{_by_digit(decimals)}"]
    if counts and words == "二":
        return ["两"]
    readings = [
        regex.sub("(?<![十零])二(?=[千万亿])", "两", words),
        regex.sub("(?<![十零])二(?=[百千万亿])", "两", words),
        words,
    ]
    is_label = len(figures) >= 3 and figures.isdecimal() and not counts
    return readings + ([_by_digit(figures), _by_digit(figures).replace("一", "幺")] if is_label else [])


def spell_chinese_numerals(word: str) -> str:
    """A token that no rule reads, with its figures in characters. Pinyin keeps its tone digits."""
    return (
        word if parse_pinyin(word) else regex.sub(r"\d+(?:\.\d+)?", lambda match: _number(match[0])[0], word)
    )


def _quantity(match: Match) -> list[str]:
    figures, symbol, rest = match["number"], match["unit"], match.string[match.end() :].lstrip(" ")
    is_ordinal = match.string[: match.start()].rstrip(" ").endswith("第")
    counts = bool(symbol or regex.match(r"\p{Han}", rest)) and not is_ordinal and not _SERIES.match(rest)
    numbers = _number(
        figures.removeprefix("0") if rest[:1] in ("月", "日") and int(figures[-1]) else figures,
        counts=counts and symbol != "%",
    )
    if not symbol and rest.startswith("年") and regex.fullmatch(r"\d{4}", figures):
        numbers = [_by_digit(figures), *(numbers[:1] if figures.endswith("00") else ())]
    if numbers == ["两"] and (symbol or rest[:1] in "年层層元度米"):
        numbers.append("二")
    if first := match["first"]:
        is_year = rest.startswith("年") and len(first) == 4
        start = [_by_digit(first)] if is_year else _number(first, counts=counts and symbol != "%")[:1]
        numbers = filled("{first}到{last}|{first}至{last}", first=start, last=numbers)
    if symbol == "%":
        numbers = [f"百分之{each}" for each in numbers]
    elif symbol:
        names = [unit_name(symbol, 2, "zh"), *filter(None, [_FURTHER_NAMES.get(symbol)])]
        numbers = [number + name for number in numbers for name in names]
    if match["sign"]:
        is_cold = (symbol or "").startswith("°") or rest.startswith(("度", "摄氏"))
        return filled("零下{n}|负{n}" if is_cold else "负{n}", n=numbers)
    return numbers


def _time(match: Match) -> list[str]:
    hour, minute = int(match["hour"]), int(match["minute"])
    if hour > 24 or minute > 59:
        return [f"{_number(str(hour))[0]}比{_number(str(minute))[0]}"]
    idioms = {15: "|{h}点一刻", 30: "|{h}点半", 45: "|{h}点三刻"}.get(minute, "")
    templates = "{h}点{m}分|{h}点{m}" + idioms if minute else "{h}点|{h}点钟|{h}点整"
    hours = [_number(str(each), counts=True)[0] for each in dict.fromkeys([hour, hour % 12 or hour])]
    return filled(templates, h=hours, m=["零" * (minute < 10) + _number(str(minute))[0]])


def _date(match: Match) -> list[str]:
    month, day = (_number(str(int(match[name])))[:1] for name in ("month", "day"))
    return filled("{y}年{m}月{d}日|{y}年{m}月{d}号", y=[_by_digit(match["year"])], m=month, d=day)


def _fraction(match: Match) -> list[str]:
    return [f"{_number(match['below'])[0]}分之{_number(match['above'])[0]}"]


def _price(match: Match) -> list[str]:
    whole, _, decimals = match["number"].partition(".")
    name, decimals = _CURRENCIES.get(match["money"], "元"), decimals.rstrip("0")
    plainly = [each + name for each in _number(f"{whole}.{decimals}" if decimals else whole, counts=True)]
    if name != "元" or len(decimals) > 2:
        return plainly
    count, readings = _number(whole, counts=True)[0], []
    for yuan, jiao in ("元角", "块毛"):
        tenths = _number(decimals[0], counts=True)[0] + jiao * (decimals[0] != "0") if decimals else ""
        cents = _by_digit(decimals[1:]) + "分" * len(decimals[1:])
        full = (count + yuan if whole != "0" or not decimals else "") + tenths + cents
        readings += [full, full[:-1] if decimals and whole != "0" else full]
    return readings + plainly + ([] if decimals else [f"{count}块钱"])


@cache
def chinese_rules() -> list[Rule]:
    unit = rf"(?: ?(?P<unit>{any_of(list(UNITS))})(?![a-zA-Z\d]))?"
    table = (
        (r"(?P<year>\d{4})([\-/.])(?P<month>0?[1-9]|1[0-2])\2(?P<day>\d\d?)", _date),
        (r"(?P<hour>\d\d?)[:：](?P<minute>\d\d?)", _time),
        (r"(?P<above>\d+)/(?P<below>\d+)", _fraction),
        (rf"(?P<money>{any_of(list(_CURRENCIES))})(?P<number>{_NUMBER})元?", _price),
        (r"(?P<number>\d+\.\d\d?)(?P<money>元)", _price),
        (rf"(?P<sign>-)?(?:(?P<first>(?!0\d){_NUMBER})[\-~～—])?(?P<number>{_NUMBER}){unit}", _quantity),
    )
    return [(regex.compile(pattern), read) for pattern, read in table]
