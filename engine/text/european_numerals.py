"""Rules for abbreviations, ordinals, dates, times, prices and units, from a language's data.

`engine/languages/<language>/normalisation.toml` holds the words. In it a bar parts the readings, a slash
parts singular from plural, and `forms` name CLDR's spell-out rule sets. A rule whose key is absent is off.
"""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Self

import regex

from engine.languages import language_data
from engine.text.foreign_numbers import cardinals, inflected, number_words, spell_numerals, value_of
from engine.text.reading_rules import UNITS, Rule, any_of, filled, unit_name

Match = regex.Match[str]
_NUMBER = r"(?:\d{1,3}(?:[.,']\d{3})+|\d+)(?:[.,]\d+)?"
_ROMAN = r"(?=[IVXL])(?P<roman>(?:XL|L?X{0,3})(?:IX|IV|V?I{0,3}))"
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50}
_ALSO_WORDS = ("XL", "XXL", "XXX", "VI", "LI")
_DAY_AND_MONTH = r"(?P<day>\d\d?)\.(?P<month>\d\d?)(?=\.(?! ?\d))(?P<dot>\.(?= \p{Ll}))?"
_END = r"(?![\p{L}\d])"


def _roman_value(numeral: str) -> int:
    values = [_ROMAN_VALUES[letter] for letter in numeral.upper()]
    return sum(-each if each < after else each for each, after in zip(values, [*values[1:], 0], strict=True))


class NumeralRules:
    """The rules for one language tag, in the order in which they are tried."""

    def __init__(self, tag: str) -> None:
        self._tag, self._language = tag, tag.partition("-")[0]
        self._data = language_data(self._language, "normalisation")
        self.rules = list(self._rules())

    @classmethod
    @lru_cache(maxsize=32)
    def of(cls, tag: str) -> Self:
        return cls(tag)

    def _rules(self) -> Iterator[Rule]:
        data, money = self._data, any_of(list(self._data["currencies"]))
        amount = rf"(?P<sign>[-+])?(?P<number>{_NUMBER})"
        unit = rf"(?: ?(?P<unit>{any_of(list(UNITS))})(?![\p{{L}}\d']))?"
        ordinal, suffix = rf"(?:(?P<number>\d{{1,3}})|{_ROMAN})", any_of(list(data.get("suffixes", ())))
        table = (
            ("abbreviations", self._abbreviation_pattern(), self._abbreviation),
            ("date", r"(?P<day>\d\d?)([./\-])(?P<month>\d\d?)\2(?P<year>\d{4}|\d\d)", self._date),
            ("date", r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)", self._date),
            ("dotted_ordinals", _DAY_AND_MONTH, self._date),
            ("time", data.get("time", {}).get("pattern", ""), self._time),
            ("dotted_ordinals", rf"{ordinal}(?=\.)(?P<dot>\.(?= ?\p{{L}}|,))?", self._dotted),
            # Without (?!L), French “Le” and “Les” would be fiftieths.
            ("suffixes", rf"(?!L){ordinal}\.?(?P<suffix>{suffix}){_END}", self._suffixed),
            ("regnal", _ROMAN + _END, self._regnal),
            ("currencies", rf"{amount}(?:[.,]-)? ?(?P<money>{money})(?:(?P<cents>\d\d))?{_END}", self._price),
            ("currencies", rf"(?P<money>{money})\.? ?{amount}", self._price),
            ("fractions", any_of(list(data.get("fractions", ()))), self._listed),
            ("range", rf"(?P<first>[1-9]\d{{0,3}}|0)-(?P<number>[1-9]\d{{0,3}}){unit}", self._range),
            ("minus", amount + unit, self._quantity),
            ("symbols", any_of(list(data.get("symbols", ()))), self._listed),
        )  # fmt: skip
        return ((regex.compile(pattern), read) for key, pattern, read in table if key in data)

    def _abbreviation_pattern(self) -> str:
        """Inner dots and spaces are free. A title's last dot ends no sentence, and another's may."""
        options = []
        for index, written in enumerate(self._data.get("abbreviations", ())):
            first, rest = written[0], regex.escape(written[1:].removesuffix("."), literal_spaces=True)
            letters = rest.replace(r"\. ", r"\.").replace(r"\.", r"\. ?")
            end = r"(?=\.)" if written.endswith(".") else _END
            options.append((len(written), rf"(?P<a{index}>[{first}{first.upper()}]{letters}){end}"))
        titles = any_of(self._data.get("titles", "").split())
        dot = rf"(?P<dot>(?<=\b(?i:{titles}))\.(?= ?\w)|\.(?= [\p{{Ll}}\d]|[,;:)?!]))?"
        return f"(?:{'|'.join(pattern for _, pattern in sorted(options, reverse=True))}){dot}"

    def _abbreviation(self, match: Match) -> list[str]:
        entries = enumerate(self._data["abbreviations"].items())
        written, readings = next(entry for index, entry in entries if match[f"a{index}"])
        # A lone letter is a title only before a name, and an initial after one.
        if len(written.rstrip(".")) == 1 and not regex.match(
            r"(?<!\p{Lu}\p{Ll}+ ).\. \p{Lu}", match.string, pos=match.start()
        ):
            return []
        return str(readings).split("|")

    def _listed(self, match: Match) -> list[str]:
        return str((self._data.get("fractions", {}) | self._data.get("symbols", {}))[match[0]]).split("|")

    def _is_feminine(self, words: str) -> bool:
        return regex.match(rf"(?i)(?:{self._data['feminine']})\b", words) is not None

    def _whole(self, number: int, noun: str = "") -> list[str]:
        """A number alone, or before `noun` in the gender that its ending suggests and then in the others."""
        plain, forms = cardinals(number, self._tag), list(self._data["cardinal_forms"])
        if not noun or regex.match(rf"(?i)(?:{self._data['no_noun']})\b", noun):
            return plain
        if self._is_feminine(noun):
            forms.insert(0, "cardinal-feminine")
        return list(dict.fromkeys([*cardinals(number, self._tag, forms), *plain]))

    def _digits(self, digits: str) -> str:
        return " ".join(number_words(int(digit), self._tag) for digit in digits)

    def _number(self, figures: str, noun: str = "") -> list[str]:
        if regex.fullmatch(r"0\d+", figures):
            return [self._digits(figures), *(self._whole(int(figures)) if len(figures) == 2 else ())]
        whole, _, decimals = str(value_of(figures, self._tag)).partition(".")
        if not decimals:
            return self._whole(int(whole), noun)
        zeros = len(decimals) - len(decimals.lstrip("0"))
        as_number = (
            f"{self._digits(decimals[:zeros])} {self._whole(int(decimals))[0] if int(decimals) else ''}"
        )
        after = [self._digits(decimals), as_number]
        points = self._data["point"].split("|")[:: 1 if figures[-len(decimals) - 1] == "," else -1]
        return filled(
            "{whole} {point} {after}",
            whole=self._whole(int(whole)),
            point=points,
            after=after if self._data.get("decimals_by_digit") else after[::-1],
        )

    def _signed(self, match: Match, readings: list[str]) -> list[str]:
        sign = match.groupdict().get("sign")
        return filled(self._data["minus" if sign == "-" else "plus"], n=readings) if sign else readings

    def _quantity(self, match: Match) -> list[str]:
        figures, symbol = match["number"], match["unit"]
        if not symbol:
            noun = regex.match(r" (\p{L}+)", match.string, pos=match.end())
            readings = self._number(figures, noun[1] if noun else "")
            if regex.fullmatch(r"1[1-9]\d\d", figures):
                year = spell_numerals(figures, self._tag)
                readings = list(
                    dict.fromkeys(
                        [year, *readings, *inflected(int(figures), self._language, ["numbering-year"])]
                    )
                )
            return self._signed(match, readings)
        value = value_of(figures, self._tag)
        names = [unit_name(symbol, float(value), self._language)]
        if symbol in ("°C", "°F"):
            names.append(unit_name("°", float(value), self._language))
        if short := self._data.get("units", {}).get(symbol):
            names.append(self._counted(short, value))
        readings = [f"{number} {name}" for name in names for number in self._number(figures, name)[:2]]
        return self._signed(match, readings)

    def _counted(self, names: str, value: int | Decimal) -> str:
        """Of `singular/plural`, or Slavic `one/few/many`, the one that follows `value`."""
        from babel import Locale

        forms = names.split("/")
        return forms[
            min({"one": 0, "few": 1}.get(Locale(self._language).plural_form(value), 2), len(forms) - 1)
        ]

    def _range(self, match: Match) -> list[str]:
        first = self._whole(int(match["first"]))
        return filled(self._data["range"], first=first, last=self._quantity(match)[:3])

    def _price(self, match: Match) -> list[str]:
        names, small_names = self._data["currencies"][match["money"]].split()
        by_name = [self._price_in(match, each, small_names) for each in names.split("|")]
        return self._signed(match, [each for rank in zip(*by_name, strict=False) for each in rank])

    def _price_in(self, match: Match, names: str, small_names: str) -> list[str]:
        value = value_of(match["number"], self._tag)
        whole, cents = int(value), int(match.groupdict().get("cents") or value % 1 * 100)
        name, small = self._counted(names, whole), self._counted(small_names, cents)
        plainly = [f"{self._number(match['number'], name)[0]} {name}"]
        if value * 100 % 1:
            return plainly
        main = [f"{self._whole(whole, name)[0]} {name}"]
        if not cents:
            return main
        parts = {"main": main, "whole": self._whole(whole), "cents": self._whole(cents), "small": [small]}
        plainly = [] if match.groupdict().get("cents") else plainly
        alone = [] if whole else [f"{self._whole(cents, small)[0]} {small}"]
        return [*alone, *filled(self._data["price"], **parts), *plainly]

    def _time(self, match: Match) -> list[str]:
        hour, minute, data = int(match["hour"]), int(match["minute"] or 0), self._data["time"]
        if hour > 24 or minute > 59:
            return []

        def hours(number: int) -> list[str]:
            return cardinals(number, self._tag, [data["form"]])

        exact = data["whole"] if minute == 0 else data["exact"]
        templates = "|".join(filter(None, [exact, data.get(str(minute))]))
        minutes = self._whole(minute)
        readings = filled(
            templates,
            hour=hours(hour),
            clock=hours(hour % 12 or 12),
            next=hours(hour % 12 + 1),
            minute=minutes,
        )
        # German's “ein Uhr” is “eins” without the noun.
        return [regex.sub(r"\bein\b(?! Uhr)", "eins", each) for each in readings]

    def _date(self, match: Match) -> list[str]:
        from babel.dates import get_month_names

        day, month, year = int(match["day"]), int(match["month"]), match.groupdict().get("year")
        if not (1 <= day <= 31 and 1 <= month <= 12):
            return []
        months = [str(get_month_names(locale=self._language)[month])]
        years = [spell_numerals(year, self._tag) if year else ""]
        if "dotted_ordinals" not in self._data:
            days = [*(self._ordinal(1, ["ordinal-masculine"]) if day == 1 else ()), *self._whole(day)]
            return filled(self._data["date"], day=days, month=months, year=years)
        if not year and not self._case_forms(match):
            return []
        return [
            reading
            for form in self._case_forms(match) or ["ordinal-r", "ordinal-n", "ordinal"]
            for reading in filled(
                self._data["date"],
                day=self._ordinal(day, [form]),
                month=months + self._ordinal(month, [form]),
                year=years,
            )
        ]

    def _ordinal(self, number: int, forms: list[str]) -> list[str]:
        return inflected(number, self._language, forms)

    def _case_forms(self, match: Match) -> list[str]:
        """The forms that an ordinal may take after the words before it. Empty where they call for none."""
        for before, forms in self._data["dotted_ordinals"].items():
            if regex.match(rf"(?i)(?<=\b(?:{before}) )", match.string, pos=match.start()):
                return str(forms).split()
        return []

    def _dotted(self, match: Match) -> list[str]:
        """An ordinal that is written with a full stop, unless that more likely ends a sentence."""
        from babel.dates import get_month_names

        number = int(match["number"] or _roman_value(match["roman"]))
        forms = self._case_forms(match)
        if not forms and match["roman"]:
            return self._regnal(match)
        months = any_of([*map(str, get_month_names(locale=self._language).values()), "Jänner"])
        is_clear = regex.match(
            rf"(?<=(?:^|\n|[.:!?] )\d+\.) ?\p{{L}}| ?(?:{months}|\p{{Ll}})", match.string, pos=match.end()
        )
        if not forms and match["dot"] and is_clear:
            forms = ["ordinal-r", "ordinal", "ordinal-s", "ordinal-n"]
        return self._ordinal(number, forms)

    def _suffixed(self, match: Match) -> list[str]:
        number, suffix = int(match["number"] or _roman_value(match["roman"])), match["suffix"]
        if match["roman"] and not self._data.get("roman_suffixes"):
            return []
        noun = regex.match(rf" (?!(?i:{self._data['no_noun']})\b)\p{{L}}", match.string, pos=match.end())
        forms = self._data["suffixes"][suffix].split()
        readings = self._ordinal(number, forms if noun else forms[::-1])
        if number == 2 and "second" in self._data:
            readings += self._data["second"].split("|")
        if suffix != "°":
            return readings
        # The degree sign is often typed for the ordinal one.
        degrees = f"{self._whole(number)[0]} {unit_name('°', number, self._language)}"
        has_article = regex.match(
            rf"(?i)(?<=^|\b(?:{self._data['articles']}) )", match.string, pos=match.start()
        )
        return [*readings, degrees] if noun and has_article else [degrees, *readings]

    def _regnal(self, match: Match) -> list[str]:
        """A Roman numeral after a name, or after a word such as “century”."""
        data, numeral = self._data["regnal"], match["roman"]
        before = regex.match(r"(?<=(\p{L}+) )", match.string, pos=match.start())
        word, number = before[1] if before else "", _roman_value(numeral)
        if regex.match(rf" (?:{any_of(data['counted'].split())})\b", match.string, pos=match.end()):
            return self._ordinal(number, [data["masculine"][0][1]])
        is_counted = word.lower() in data["counted"].split()
        if not is_counted and (
            not word.istitle() or word.lower() in data["lettered"].split() or numeral == "L"
        ):
            return self._whole(number) if len(numeral) > 1 and numeral not in _ALSO_WORDS else []
        is_queen = regex.fullmatch(data["queens"], word) is not None
        forms = data["feminine" if is_queen else "masculine"]
        ordinals = [f"{article} {self._ordinal(number, [form])[0]}".strip() for article, form in forms]
        if is_counted:
            return self._whole(number) + (ordinals if "dotted_ordinals" not in self._data else [])
        if number <= data.get("last_ordinal", number):
            return ordinals + ([numeral] if len(numeral) == 1 else [])
        return self._whole(number) + ([numeral] if len(numeral) == 1 else [])
