"""A new lesson's items before they are stored: a teacher joins them, splits them or keeps one passage."""

from collections.abc import Sequence
from dataclasses import dataclass

import regex

from app.features.lessons.splitting import lines_of, sentences_of
from engine.api.text import read_text
from engine.errors import Refusal

_UNSPACED = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}。！？，、”」]{2}")


@dataclass(frozen=True)
class DraftItem:
    """An item's text, with the words whose pronunciation is a guess, or with why it cannot be used."""

    text: str
    guessed: Sequence[str] = ()
    fault: str = ""


def rearranged(typed: Sequence[str], change: str, language: str) -> list[str]:
    """The items after `change`: "passage", "sentences", "join N" or "split N", where N counts from 0.

    Whatever the change, a line break splits an item, and an empty one is dropped.
    """
    kind, _, number = change.partition(" ")
    place = int(number) if regex.fullmatch("[0-9]{1,4}", number) else len(typed)
    texts = list(typed)
    if kind == "passage":
        texts = [_joined(texts)]
    elif kind == "join":
        texts[place : place + 2] = [_joined(texts[place : place + 2])]
    elif kind in ("split", "sentences"):
        chosen = slice(place, place + 1) if kind == "split" else slice(None)
        texts[chosen] = [sentence for text in texts[chosen] for _, sentence in sentences_of(text, language)]
    return [line for text in texts for _, line in lines_of(text)]


def checked(texts: Sequence[str], language: str, max_words: int) -> list[DraftItem]:
    items = []
    for text in texts:
        try:
            words = read_text(text, language=language, max_words=max_words).words
            items.append(DraftItem(text, [word.text for word in words if word.pronunciations[0].guessed]))
        except Refusal as refusal:
            items.append(DraftItem(text, fault=str(refusal)))
    return items


def _joined(texts: Sequence[str]) -> str:
    passage = ""
    for _, line in lines_of("\n".join(texts)):
        passage += line if not passage or _UNSPACED.fullmatch(passage[-1] + line[0]) else f" {line}"
    return passage
