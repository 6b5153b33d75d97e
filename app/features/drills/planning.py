"""Choosing a day's cards and their exercises."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from random import Random
from zoneinfo import ZoneInfo

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from app.features.drills import exercises
from app.features.progress import patterns, weaknesses
from app.features.progress.weaknesses import WeakWord
from app.features.sounds import bank
from app.features.sounds.guide import SpeechSound, sounds_of
from app.models.accounts import User
from app.models.drills import DrillCard, DrillTopic
from app.models.exercise import Exercise
from engine.result import Pattern

_CARDS_PER_DAY = {DrillTopic.sound: 2, DrillTopic.word: 2}
_MAX_SENTENCE_WORDS = 12
_MAX_WEAK_SOUNDS = 5


@dataclass(frozen=True)
class DailyPlan:
    """A day's candidate cards. `waiting` holds all due cards, most overdue first; new ones are unsaved."""

    waiting: Sequence[DrillCard]
    weak_words: Mapping[str, WeakWord]
    patterns: Mapping[str, Pattern]

    @property
    def cards(self) -> list[DrillCard]:
        return [
            card
            for topic, most in _CARDS_PER_DAY.items()
            for card in [card for card in self.waiting if card.topic is topic][:most]
        ]


def plan(db: Session, learner: User, today: date, zone: ZoneInfo) -> DailyPlan:
    """The due cards in the learner's language, and new ones for patterns and weak words. Read-only."""
    learning = learner.learning_language
    known_sounds = sounds_of(learning)
    habits = {each.phone: each for each in patterns.of_learner(db, learner) if each.phone in known_sounds}
    words = {weak.text: weak for weak in weaknesses.weak_words(db, learner)}
    weak = {(DrillTopic.sound, phone): learning for phone in list(habits)[:_MAX_WEAK_SOUNDS]}
    weak |= {(DrillTopic.word, word.text): word.language for word in words.values()}
    wanted = or_(DrillCard.due_on <= today, DrillCard.name.in_([name for _topic, name in weak]))
    cards = db.scalars(select(DrillCard).where(DrillCard.learner_id == learner.id, wanted))
    stored = [card for card in cards if card.language.partition("-")[0] == learning]
    known = {(card.topic, card.name) for card in stored}
    new = [
        DrillCard(learner_id=learner.id, topic=topic, name=name, language=language, due_on=today)
        for (topic, name), language in weak.items()
        if (topic, name) not in known
    ]

    def is_due(card: DrillCard) -> bool:
        """Whether a card is due. A word missed again since its last drill is due at once."""
        word = words.get(card.name) if card.topic is DrillTopic.word else None
        missed_on = word.missed_at.astimezone(zone).date() if word else date.min
        return card.due_on <= today or missed_on > (card.practised_on or today)

    # New cards go ahead of those due today, or two stubborn sounds would hold the set for ever.
    due = [*new, *sorted(filter(is_due, stored), key=lambda card: card.id)]
    return DailyPlan(sorted(due, key=lambda card: min(card.due_on, today)), words, habits)


def exercises_of(chosen: DailyPlan, random: Random) -> list[tuple[DrillCard, Exercise]]:
    """Exercises for a plan's cards."""
    found = []
    has_words = any(card.topic is DrillTopic.word for card in chosen.cards)
    for card in chosen.cards:
        if card.topic is DrillTopic.sound:
            sound = sounds_of(card.language)[card.name]
            own = _for_sound(sound, chosen.patterns.get(card.name), random, words=0 if has_words else 1)
        else:
            own = list(_for_word(card, chosen.weak_words.get(card.name)))
        found += [(card, exercise) for exercise in own]
    # Two words that went wrong in one sentence have it once.
    distinct: dict[str | Exercise, tuple[DrillCard, Exercise]] = {}
    for card, exercise in found:
        distinct.setdefault(exercise.text or exercise, (card, exercise))
    return sorted(distinct.values(), key=lambda each: exercises.sort_key(each[1]))


def _for_sound(sound: SpeechSound, pattern: Pattern | None, random: Random, *, words: int) -> list[Exercise]:
    rival = pattern.heard if pattern else None
    if not (rival and bank.minimal_pairs(sound.language, sound.code, rival)):
        rival = exercises.usual_rival(sound, random)
    contrast = exercises.for_contrast(sound, rival, random, pairs=1)
    return [*contrast, *exercises.for_sound(sound, random, words=words if contrast else 2, sentences=1)]


def _for_word(card: DrillCard, weak: WeakWord | None) -> Iterator[Exercise]:
    """The word alone, and then in the sentence where it went wrong."""
    yield Exercise("word", card.name, card.language, word=card.name)
    if weak and 1 < len(weak.sentence.split()) <= _MAX_SENTENCE_WORDS:
        yield Exercise("sentence", weak.sentence, weak.language, word=card.name)
