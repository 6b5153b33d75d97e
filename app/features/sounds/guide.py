"""What learners are told about each sound of a language.

It is read from `engine/languages/<language>/sounds.toml`. Each table under `sounds` is one phone of that
folder's `phones.toml`, or one tone by its IPA letters, in the order of the map:

- `mouth`: its articulation in the IPA chart's terms (see articulation.py), or `tone`: its number.
- `spelling`: what learners know it by, such as pinyin, where that is not IPA.
- `tip`: how to say it. `rivals` has a further tip for each sound that learners put in its place.
- `words`: examples, with the sound's letters in brackets. Characters come first, as in `妈:[m]ā`.
- `sentences`: sentences that have it.

Beside them, `foreign` names other languages' sounds in plain words, and `pairs` lists minimal pairs, as in
`"ɾ r" = "pero/perro caro/carro"`. English finds its pairs among `pair_words` instead.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import quote

from app.core.translation import _, translated
from app.features.sounds.articulation import Articulation, parse_articulations
from engine.api.languages import CHECKED_LANGUAGES, checked_language, language_data
from engine.api.patterns import ipa_of

_NEUTRAL_TONE = 5


class ExampleWord(NamedTuple):
    """A word, split around the letters that spell its sound. With `characters`, those letters are pinyin."""

    before: str
    letters: str
    after: str
    characters: str = ""

    @property
    def text(self) -> str:
        return self.characters or self.before + self.letters + self.after


@dataclass(frozen=True, kw_only=True, eq=False)
class SpeechSound:
    """A phone or a tone. One that the language lacks has no `code`, and at most a `name`."""

    language: str
    ipa: str
    code: str = ""
    name: str = ""
    spelling: str = ""
    tone: int | None = None
    mouth: tuple[Articulation, ...] = ()
    tip: str = ""
    rival_tips: Mapping[str, str] = field(default_factory=dict)
    examples: tuple[ExampleWord, ...] = ()
    sentences: tuple[str, ...] = ()

    @property
    def symbol(self) -> str:
        """The shortest name that a learner can read."""
        if self.tone:
            return _("light tone") if self.tone == _NEUTRAL_TONE else _("tone %(number)s", number=self.tone)
        return self.spelling or f"/{self.ipa}/"

    @property
    def label(self) -> str:
        """The sound in plain text, with a word that has it."""
        if self.examples:
            return _("%(sound)s as in “%(word)s”", sound=self.symbol, word=self.examples[0].text)
        return translated(self.name) if self.name else self.symbol

    @property
    def address(self) -> str:
        return address_in(self.language, "sounds", self.code)


def address_in(language: str, *parts: str) -> str:
    """The URL of a page about a language's sounds. English needs no query."""
    return "".join(f"/{quote(part)}" for part in parts) + (
        "" if language == "en" else f"?language={language}"
    )


def sounds_of(tag: str) -> Mapping[str, SpeechSound]:
    """A language's sounds by code, in the order of its map. Empty where its sounds are not checked."""
    language = checked_language(tag)
    return _sounds(language) if language else {}


def sound_of(tag: str, code: str | None, ipa: str | None = None) -> SpeechSound:
    """The sound that a result names, whether or not the language has it."""
    if known := sounds_of(tag).get(code or ""):
        return known
    language, ipa = checked_language(tag), ipa or ipa_of(code or "")
    names = language_data(language, "sounds").get("foreign", {}) if language else {}
    return SpeechSound(language=language or tag, ipa=ipa, name=names.get(ipa, ""))


def messages() -> Iterator[tuple[str, str]]:
    """Each tip and name that is to be translated, with its language."""
    for language in CHECKED_LANGUAGES:
        texts = [*language_data(language, "sounds").get("foreign", {}).values()]
        for sound in _sounds(language).values():
            texts += [sound.tip, *sound.rival_tips.values()]
        yield from ((language, text) for text in texts)


@cache
def _sounds(language: str) -> Mapping[str, SpeechSound]:
    entries = language_data(language, "sounds").get("sounds", {})
    return {code: _sound(language, code, entry) for code, entry in entries.items()}


def _sound(language: str, code: str, entry: Mapping[str, Any]) -> SpeechSound:
    return SpeechSound(
        language=language,
        code=code,
        ipa=ipa_of(code),
        spelling=entry.get("spelling", ""),
        tone=entry.get("tone"),
        mouth=parse_articulations(entry.get("mouth", "")),
        tip=entry["tip"],
        rival_tips=entry.get("rivals", {}),
        examples=tuple(map(_example, entry["words"].split())),
        sentences=tuple(entry["sentences"]),
    )


def _example(written: str) -> ExampleWord:
    characters, _colon, spelled = written.rpartition(":")
    before, letters, after = re.split(r"[\[\]]", spelled)
    return ExampleWord(before, letters, after, characters)
