"""An assessment's words mapped onto the typed text, as tappable spans."""

import re
from dataclasses import dataclass
from typing import Literal

from app.features.lessons.writing import with_joiners
from app.features.sounds.contrast import Contrast, contrast_between
from app.features.sounds.guide import sound_of
from engine.api.patterns import TONE_LETTERS
from engine.result import FAIR_FROM, AddedSound, Insertion, Pause, Phone, Syllable, Verdict, Word

_SURE_BELOW_SCORE = 40
_SURE_FROM_STRENGTH = 4.0
"""Under 2% of natives' tokens lean as far."""
_NAMED_FROM_STRENGTH = 3.0
"""Under 5% of natives' tokens lean as far. A weaker leaning is only evidence for a pattern."""
_BEST_TO_WORST: tuple[Verdict, ...] = ("good", "fair", "wrong", "omitted")


@dataclass(frozen=True)
class MissedSound:
    """A mispronounced phone. If `is_between`, it only drifted towards the sound that `contrast` names."""

    phone: Phone
    contrast: Contrast
    is_between: bool

    @property
    def certainty(self) -> Literal[1, 2, 3]:
        """3 for a low score with a clearly heard substitute, 2 for either of the two, and 1 for neither."""
        phone = self.phone
        is_named = not self.is_between and (self.contrast.heard is not None or self.contrast.dropped)
        is_strong = phone.leaning is None or phone.leaning.strength >= _SURE_FROM_STRENGTH
        if is_named and is_strong and phone.score < _SURE_BELOW_SCORE:
            return 3
        return 2 if is_named or phone.score < FAIR_FROM else 1


@dataclass(frozen=True)
class TextSpan:
    """A tappable span: a syllable, or a whole word.

    `syllable` is its index in the word, or None for a whole word. `sounds` is ordered worst first. A good
    span has no `sounds`, `tones` or `added`, so that its details never contradict its mark.
    """

    text: str
    word: int
    syllable: int | None
    syllables: tuple[Syllable, ...]
    score: int
    verdict: Verdict
    sounds: tuple[MissedSound, ...] = ()
    tones: tuple[Contrast, ...] = ()
    added: tuple[tuple[Syllable, AddedSound], ...] = ()

    @property
    def id(self) -> str:
        return f"piece-{self.word}-{self.syllable or 0}"

    @property
    def romanised(self) -> str:
        """The pinyin, unless the text is that already."""
        pinyin = "".join(syllable.romanised or "" for syllable in self.syllables)
        return "" if pinyin == self.text.lower() else pinyin


@dataclass(frozen=True)
class AnnotatedWord:
    """A scored word with its spans and surrounding punctuation.

    `lead_in` holds the insertions and pauses before it. `overruled` means that its verdict is a teacher's.
    A word is not `is_reached` if a timed reading ended before it.
    """

    word: Word
    text: str
    before: str
    after: str
    pieces: tuple[TextSpan, ...]
    lead_in: tuple[Insertion | Pause, ...]
    overruled: bool
    is_reached: bool

    @property
    def transcription(self) -> str:
        """IPA, with a mark before the stressed syllable of a longer word."""
        syllables = self.word.syllables
        marks = ("ˈ" if each.stress.expected and len(syllables) > 1 else "." for each in syllables)
        return "".join(
            mark + each.ipa.lstrip("ˈ") for mark, each in zip(marks, syllables, strict=True)
        ).strip(".")

    def missed(self, phone: Phone) -> MissedSound | None:
        return next((each for piece in self.pieces for each in piece.sounds if each.phone is phone), None)

    def added_before(self, syllable: Syllable, place: int) -> list[AddedSound]:
        added = (pair for piece in self.pieces for pair in piece.added)
        return [sound for owner, sound in added if owner is syllable and sound.before_phone == place]

    def letters_of(self, piece: TextSpan) -> str:
        place = self.pieces.index(piece)
        before, after = self.pieces[:place], self.pieces[place + 1 :]
        return with_joiners(before[-1].text if before else "", piece.text, after[0].text if after else "")

    def stress_status(self, piece: TextSpan) -> Literal["right", "missed", "stray"] | None:
        """A syllable's lexical stress: `right`, `missed` (expected only), `stray` (heard only) or None."""
        if piece.syllable is None or len(self.pieces) == 1:
            return None
        stress = piece.syllables[0].stress
        if self.stress_moved:
            return "missed" if stress.expected else "stray" if stress.heard else None
        return "right" if stress.expected and stress.heard else None

    @property
    def stress_moved(self) -> bool:
        heard = [syllable.stress for syllable in self.word.syllables if syllable.stress.heard]
        expected = any(syllable.stress.expected for syllable in self.word.syllables)
        return expected and bool(heard) and not any(stress.expected for stress in heard)


def punctuation(text: str, words: tuple[Word, ...]) -> list[tuple[str, str]]:
    """The punctuation before and after each word. A mark that touches the next word belongs to it."""
    gaps, position = [], 0
    for word in words:
        start = text.find(word.text, position)
        gaps.append(text[position:start] if start >= 0 else "")
        position = start + len(word.text) if start >= 0 else position
    if not gaps:
        return []
    # Where no space parts the words, as in Chinese, a mark belongs to the word before it.
    inner = [re.split(r"\s(?=\S*\Z)", gap, maxsplit=1) for gap in gaps[1:]]
    befores = [gaps[0].lstrip(), *("".join(parts[1:]) for parts in inner)]
    afters = [*(parts[0].rstrip() for parts in inner), text[position:].rstrip()]
    return list(zip(befores, afters, strict=True))


@dataclass(frozen=True)
class SpanBuilder:
    """Splits words into spans. Without `checks_sounds`, a phone's score is only its syllable's."""

    language: str
    good_from: int
    checks_sounds: bool
    is_passage: bool

    def spans(self, index: int, word: Word, text: str, *, overruled: bool) -> tuple[TextSpan, ...]:
        """A word's syllables, or else the whole word, which is then as bad as its worst syllable."""
        if word.verdict == "omitted" or overruled:
            return (self._span(text, index, None, word.syllables, word.score, word.verdict),)
        letters = [syllable.text for syllable in word.syllables]
        can_split = all(letters) and "".join(letters) == text
        is_word_at_fault = word.verdict != "good" and all(each.verdict == "good" for each in word.syllables)
        is_wanted = not self.is_passage or any(syllable.romanised for syllable in word.syllables)
        if can_split and is_wanted and not is_word_at_fault:
            return tuple(
                self._span(each.text, index, place, (each,), each.score, each.verdict)
                for place, each in enumerate(word.syllables)
            )
        parts: list[Word | Syllable] = [word, *word.syllables]
        worst = max(parts, key=lambda part: _BEST_TO_WORST.index(part.verdict))
        return (self._span(text, index, None, word.syllables, worst.score, worst.verdict),)

    def _span(
        self,
        text: str,
        word: int,
        place: int | None,
        syllables: tuple[Syllable, ...],
        score: int,
        verdict: Verdict,
    ) -> TextSpan:
        if verdict in ("good", "omitted") or not self.checks_sounds:
            return TextSpan(text, word, place, syllables, score, verdict)
        phones = sorted((phone for each in syllables for phone in each.phones), key=lambda phone: phone.score)
        sounds = tuple(self._missed(phone) for phone in phones if phone.score < self.good_from)
        tones = tuple(
            contrast_between(self.language, TONE_LETTERS[tone.expected], TONE_LETTERS[tone.heard])
            for tone in (each.tone for each in syllables)
            if tone and tone.heard and tone.heard != tone.expected
        )
        added = tuple((each, sound) for each in syllables for sound in each.added)
        return TextSpan(text, word, place, syllables, score, verdict, sounds, tones, added)

    def _missed(self, phone: Phone) -> MissedSound:
        expected, leaning = sound_of(self.language, phone.phone, phone.ipa), phone.leaning
        if phone.between:
            return MissedSound(phone, Contrast(expected, sound_of(self.language, phone.between)), True)
        if phone.heard or phone.heard_ipa:
            heard = sound_of(self.language, phone.heard, phone.heard_ipa)
            return MissedSound(phone, Contrast(expected, heard), False)
        if phone.heard is None and leaning and leaning.heard_ipa and leaning.strength >= _NAMED_FROM_STRENGTH:
            towards = sound_of(self.language, leaning.heard, leaning.heard_ipa)
            return MissedSound(phone, Contrast(expected, towards), True)
        return MissedSound(phone, Contrast(expected, dropped=phone.heard == ""), False)
