"""Sentence types, and the final tune that each calls for in its language."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.result import Tune
from engine.text.abbreviations import precedes_name
from engine.text.script import Script

_FEWEST_WORDS = 2
"""A word on its own may be an item of a list, or a call."""


@dataclass(frozen=True)
class Sentence:
    """The indices of a sentence's words, and its final tune, which is None where either is natural.

    `is_statement` is also true at the end of a text without punctuation. It is false in a tone language,
    where the last syllable's tone decides the pitch.
    """

    words: range
    is_statement: bool
    tune: Tune | None


@dataclass(frozen=True)
class _QuestionRules:
    """Patterns over a question's words in lower case. A question that matches none is a yes/no question."""

    wh: str
    """Question words."""
    either: str
    """Alternative questions, tags, and forms that mark a question without its tune."""
    yes_no: str = "(?!)"
    """Openings of a yes/no question, which may have a question word further on."""
    wh_tune: Tune | None = None
    """Outside English, a polite wh-question rises as often as a plain one falls."""


_AUXILIARY = r"(\w+n't|am|is|are|was|were|do|does|did|have|has|had|will|would|can|could|shall|should|may)"
_RULES = {
    "en": _QuestionRules(
        wh="what|when|where|which|who|whom|whose|why|how",
        either=rf"\bor\b|, {_AUXILIARY} (i|you|he|she|it|we|they|there)$",
        yes_no=rf"{_AUXILIARY}\b",
        wh_tune="fall",
    ),
    "es": _QuestionRules(wh="qué|quién(es)?|cuál(es)?|cuándo|cómo|a?dónde|cuánt[oa]s?", either=r"\b[ou]\b"),
    "fr": _QuestionRules(
        wh="qui|que|qu|quoi|où|quand|comment|pourquoi|combien|quel(le)?s?|l(a|es?)quel(le)?s?",
        either=r"\bou\b|\best[- ]ce\b|-(je|tu|ils?|elles?|on|nous|vous|ce)\b",
    ),
    "de": _QuestionRules(
        wh="wer|wen|wem|wessen|was|wann|warum|wes(halb|wegen)|wie(so|viel)?|welche[mnrs]?"
        "|wo(her|hin|für|mit|von|zu|rüber|rauf|ran)?",
        either=r"\boder\b.",
    ),
}
_SHORT_FORM = re.compile(r"(\w\.)*\w|\d\d|Dra|Sr|Sra|Srta|Mme|Mlle|Hr|Fr|Nr|bzw|ca")
_OPENERS = r"((and|but|so|then|now|well|to|in|at|for|from|with|by|on|of) )*"


def sentences(script: Script) -> Iterator[Sentence]:
    """Each sentence of `script`, in order. Mandarin, and languages without rules, have no tunes."""
    rules = _RULES.get(script.language.partition("-")[0])
    first, spelled = 0, []
    for index, word in enumerate(script.words):
        is_last = index + 1 == len(script.words)
        after = script.text[
            word.offset + len(word.text) : None if is_last else script.words[index + 1].offset
        ]
        spelled.append(word.text + ("," if "," in after else "-" if after == "-" else ""))
        if not (is_last or _ends_sentence(word.text, after, script.words[index + 1].text)):
            continue
        tune: Tune | None = None
        is_open = bool(re.search(r"[?？…,;:]|\.\.", after))
        if rules and "?" in after:
            tune = _question_tune(spelled, rules)
        elif rules and not is_open and re.search("[.!]", after) and len(spelled) >= _FEWEST_WORDS:
            tune = "fall"
        yield Sentence(range(first, index + 1), rules is not None and not is_open, tune)
        first, spelled = index + 1, []


def _ends_sentence(word: str, after: str, following: str) -> bool:
    """A full stop does not, after an initial, a title or a German ordinal, or before a small letter."""
    if re.search("[!?。！？…]", after):
        return True
    goes_on = following[0].islower() or precedes_name(word) or _SHORT_FORM.fullmatch(word)
    return "." in after and after != "." and not goes_on


def _question_tune(words: Sequence[str], rules: _QuestionRules) -> Tune | None:
    text = " ".join(words).lower().replace("’", "'").replace("- ", "-").rstrip(",")
    if re.search(rules.either, text):
        return None
    wh = rf"{_OPENERS}({rules.wh})\b"
    # The last clause asks, as in "When you go, will you call?", unless it is a name or "please".
    clause = next((each for each in reversed(text.split(", ")) if " " in each), text)
    if re.match(wh, clause):
        return rules.wh_tune
    is_yes_no = any(re.match(_OPENERS + rules.yes_no, each) for each in (text, clause))
    return "rise" if is_yes_no or not re.search(rf"\b({rules.wh})\b", text) else None
