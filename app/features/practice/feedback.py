"""Learner feedback: an assessment mapped onto the typed text, with fixes in priority order.

Both the pages and the command line use it, so it imports nothing of the web stack.
"""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, replace
from functools import cached_property

from app.core.translation import _, ngettext, translated
from app.features.lessons.writing import display_text
from app.features.practice.annotation import AnnotatedWord, SpanBuilder, TextSpan, punctuation
from app.features.practice.fixes import Fix, fixes_of
from app.models.strictness import Strictness
from engine.api.languages import checked_language
from engine.api.patterns import TONE_LETTERS
from engine.result import Assessment, Insertion, Pattern, Pause, Verdict

WORDS_IN_A_BATCH = 50
"""The words of a passage whose advice is sent at once. Each takes over a kilobyte."""

_SLOW_BELOW_WORDS_PER_MINUTE = 80
_FAST_ABOVE_WORDS_PER_MINUTE = 210
_MIN_WORDS_FOR_PACE = 4
_PASSAGE_FROM_WORDS = 16
"""From here on, the marked text would push the advice off a phone's first screen."""
_MAX_HIGHLIGHTS = 3
_MAX_MARKED = 4


@dataclass(frozen=True)
class Feedback:
    """An assessment prepared for display. `tail` holds the insertions and pauses after the last word.

    Without `checks_sounds`, the reading was only compared with a model.
    """

    result: Assessment
    words: tuple[AnnotatedWord, ...]
    tail: tuple[Insertion | Pause, ...]
    fixes: tuple[Fix, ...]
    strictness: Strictness
    checks_sounds: bool
    is_passage: bool

    @property
    def first(self) -> Fix | None:
        return next(iter(self.highlights if self.is_passage else self.fixes), None)

    @cached_property
    def highlights(self) -> list[Fix]:
        """The few fixes that matter most in a passage: its patterns, and then one of each other kind."""
        patterns, omitted = self.of_kind("pattern"), self.of_kind("omitted")
        if len(omitted) > 1:
            headline = ngettext("You left out %(num)s word.", "You left out %(num)s words.", len(omitted))
            omitted = [replace(omitted[0], headline=headline)]
        distinct: dict[str, Fix] = {}
        for fix in (*omitted, *patterns, *self.of_kind("tune")[: self._is_monotone], *self.fixes):
            distinct.setdefault(fix.contrast.expected.ipa if fix.contrast else fix.kind, fix)
        chosen = list(distinct.values())
        return sorted(chosen[:_MAX_HIGHLIGHTS], key=lambda fix: fix.kind != "pattern")

    @property
    def _is_monotone(self) -> bool:
        return bool(self.result.intonation and self.result.intonation.monotone)

    @property
    def praise(self) -> str:
        """What can truly be said when there is nothing to fix."""
        return _("Every part was clear.") if self.checks_sounds else _("That was close to the model.")

    @property
    def summary(self) -> str:
        """The result in a sentence or two, for a screen reader."""
        if self.result.scores is None:
            return translated(self.result.message or "")
        advice = f"{self.first.headline} {self.first.detail}" if self.first else self.praise
        return _("%(score)s of 100. %(advice)s", score=self.result.scores.overall, advice=advice)

    @property
    def verdicts(self) -> set[Verdict]:
        return {piece.verdict for word in self.words if word.is_reached for piece in word.pieces}

    @property
    def beats(self) -> set[str]:
        return {beat for word in self.words for piece in word.pieces if (beat := word.stress_status(piece))}

    @property
    def compared(self) -> bool:
        return any(word.evidence.dtw is not None for word in self.result.words)

    def of_kind(self, kind: str) -> list[Fix]:
        return [fix for fix in self.fixes if fix.kind == kind]

    def fixes_for(self, piece: TextSpan) -> list[Fix]:
        """A span's own fixes, and then the patterns that it shows."""
        return self._fixes_by_span.get(piece.id, [])

    @cached_property
    def _fixes_by_span(self) -> dict[str, list[Fix]]:
        found = defaultdict(list)
        for fix in self.fixes:
            if fix.piece:
                found[fix.piece.id].append(fix)
        for fix in self.fixes:
            if pattern := fix.pattern:
                for piece in (piece for index in pattern.words for piece in self.words[index].pieces):
                    if _shows(piece, pattern):
                        found[piece.id].append(fix)
        return dict(found)

    def is_habit_marked(self, piece: TextSpan) -> bool:
        """Whether a good span is marked for a fix. A passage marks only each pattern's clearest words."""
        fixes = self.fixes_for(piece) if piece.verdict == "good" else []
        if not self.is_passage:
            return any(fix.pattern for fix in fixes)
        return any(not fix.pattern or piece.word in fix.pattern.words[:_MAX_MARKED] for fix in fixes)

    def examples_of(self, pattern: Pattern) -> list[int]:
        """The indices of the different words that show a pattern, the clearest first."""
        distinct: dict[str, int] = {}
        for index in pattern.words:
            distinct.setdefault(self.words[index].text.casefold(), index)
        return list(distinct.values())

    @property
    def pace(self) -> str | None:
        """`slow`, `steady` or `fast`, or None where there are too few words to tell."""
        rate = self.result.words_per_minute
        if rate is None or len(self.words) < _MIN_WORDS_FOR_PACE:
            return None
        if rate < _SLOW_BELOW_WORDS_PER_MINUTE:
            return "slow"
        return "fast" if rate > _FAST_ABOVE_WORDS_PER_MINUTE else "steady"

    def corrected_word(self, kind: str, word: int) -> str | None:
        """The text of the word at index `word`, if this attempt corrected the earlier fix of `kind`."""
        if not 0 <= word < len(self.words) or not self.checks_sounds:
            return None
        marked = self.words[word]
        still_wrong = not marked.is_reached or any(map(self.fixes_for, marked.pieces))
        unheard = kind == "stress" and not any(syllable.stress.heard for syllable in marked.word.syllables)
        return None if still_wrong or unheard else marked.text


def build_feedback(
    text: str,
    language: str,
    result: Assessment,
    *,
    strictness: Strictness = Strictness.standard,
    overruled: Container[int] = (),
    is_approved: bool = False,
) -> Feedback:
    """Build the feedback for an assessment of `text`.

    `result` is already judged at `strictness`, with a teacher's verdicts at the `overruled` places. Nothing
    is left to fix if it `is_approved` by a teacher.
    """
    events: dict[int, list[Insertion | Pause]] = defaultdict(list)
    heard: list[Insertion | Pause] = [] if is_approved else [*result.insertions, *result.pauses]
    for event in sorted(heard, key=lambda event: event.start):
        events[event.before_word].append(event)
    # Older results in other languages have no evidence from the phone scorer.
    has_evidence = any(word.evidence.phones is not None for word in result.words)
    checks_sounds = has_evidence or checked_language(language) == "en"
    is_passage = len(result.words) >= _PASSAGE_FROM_WORDS
    builder = SpanBuilder(language, strictness.good_from, checks_sounds, is_passage)
    words = []
    for index, (before, after) in enumerate(punctuation(text, result.words)):
        word, is_overruled = result.words[index], index in overruled
        letters = display_text(word.text, language)
        pieces = builder.spans(index, word, letters, overruled=is_overruled)
        is_reached = result.reading is None or index <= result.reading.last_word
        lead_in = tuple(events[index])
        words.append(AnnotatedWord(word, letters, before, after, pieces, lead_in, is_overruled, is_reached))
    fixes = () if is_approved else tuple(fixes_of(words, result, language))
    if not (fixes or is_approved) and result.scores and result.scores.overall < strictness.good_from:
        fixes = (Fix("flow", _("Make it flow."), _("Listen to the model and copy its tune.")),)
    return Feedback(
        result, tuple(words), tuple(events[len(words)]), fixes, strictness, checks_sounds, is_passage
    )


def _shows(piece: TextSpan, pattern: Pattern) -> bool:
    """Whether a span of one of a pattern's words has a phone or a tone that went the pattern's way."""
    for syllable in piece.syllables:
        tone = syllable.tone
        if tone and tone.heard and pattern.phone == TONE_LETTERS[tone.expected] != TONE_LETTERS[tone.heard]:
            return True
        for phone in syllable.phones:
            leans = phone.leaning.heard_ipa == pattern.heard_ipa if phone.leaning else phone.heard is not None
            if leans and phone.phone == pattern.phone:
                return True
    return False
