"""Pronunciation variants proposed to a teacher, each with its supporting recordings."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.features.pronunciations.lexicon import LexiconEntry, TeacherLexicon
from app.features.pronunciations.scope import owned_english_lessons
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.lessons import Example, Item, Lesson
from app.models.pronunciations import StoredWordSegment
from app.models.visibility import visible_to
from engine.api.variants import WordSegment

MAX_SHOWN = 20
_WORDS_PER_BATCH = 20
_MAX_SEGMENTS_PER_WORD = 20
"""Segments that fit no dictionary variant are taken first, and then the newest."""


@dataclass(frozen=True)
class ProposalEvidence:
    """A word segment, with its item's text and its recording's URL."""

    segment: WordSegment
    text: str
    audio: str
    by_learner: bool


@dataclass(frozen=True)
class PendingProposal:
    """A proposed variant. `usual` is the expected one, and `times_said` counts the word's approved tokens."""

    entry: LexiconEntry
    usual: LexiconEntry
    evidence: tuple[ProposalEvidence, ...]
    times_said: int


def list_proposals(
    db: Session, lexicon: TeacherLexicon, *, among: Collection[str] | None = None
) -> list[PendingProposal]:
    """Proposals for the words `among`, or for all words, newest recordings first."""
    unusual = db.scalars(
        select(StoredWordSegment.word)
        .join(Example, Example.id == StoredWordSegment.example_id)
        .where(StoredWordSegment.is_unusual, *_approved_example_filters(lexicon.teacher))
        .group_by(StoredWordSegment.word)
        .order_by(func.max(Example.id).desc(), StoredWordSegment.word)
    )
    words = [word for word in unusual if among is None or word in among]
    batches = (words[start : start + _WORDS_PER_BATCH] for start in range(0, len(words), _WORDS_PER_BATCH))
    return list(
        islice((proposal for batch in batches for proposal in _proposals_for(db, lexicon, batch)), MAX_SHOWN)
    )


def _proposals_for(db: Session, lexicon: TeacherLexicon, words: list[str]) -> Iterator[PendingProposal]:
    heard = _evidence(db, lexicon, words)
    rivals = lexicon.vocabulary.competitors(each.segment for each in heard).keys() & lexicon.words.keys()
    heard += _evidence(db, lexicon, rivals - set(words))
    by_learners = {place for place, each in enumerate(heard) if each.by_learner}
    for proposal in lexicon.vocabulary.propose([each.segment for each in heard], by_learners=by_learners):
        if (word := proposal.word) in words:
            first = heard[proposal.evidence[0]].segment
            yield PendingProposal(
                LexiconEntry(word, lexicon.spelling(word), proposal.phones, "proposed"),
                LexiconEntry(
                    word, lexicon.spelling(word), first.expected, "guess" if first.guessed else "dictionary"
                ),
                tuple(heard[place] for place in proposal.evidence),
                sum(each.segment.word == word for each in heard),
            )


def _evidence(db: Session, lexicon: TeacherLexicon, words: Collection[str]) -> list[ProposalEvidence]:
    order = StoredWordSegment.is_unusual.desc(), Example.id.desc(), StoredWordSegment.position
    ranked = (
        select(
            StoredWordSegment.saying,
            Example.id,
            Example.item_id,
            Example.attempt_id,
            func.row_number().over(partition_by=StoredWordSegment.word, order_by=order).label("place"),
        )
        .join(Example, Example.id == StoredWordSegment.example_id)
        .where(StoredWordSegment.word.in_(words), *_approved_example_filters(lexicon.teacher))
        .subquery()
    )
    query = (
        select(ranked).where(ranked.c.place <= _MAX_SEGMENTS_PER_WORD).order_by(ranked.c.id, ranked.c.place)
    )
    return [
        ProposalEvidence(
            WordSegment.from_bytes(segment),
            lexicon.texts.get(item_id, ""),
            f"/attempts/{attempt_id}/audio"
            if attempt_id
            else f"/teach/items/{item_id}/references/{example_id}/audio",
            by_learner=attempt_id is not None,
        )
        for segment, example_id, item_id, attempt_id, _ in db.execute(query)
    ]


def _approved_example_filters(teacher: User) -> tuple[ColumnElement[bool], ...]:
    """SQL filters on `Example`: good examples in the teacher's lessons that the teacher may hear."""
    items = select(Item.id).join(Lesson).where(owned_english_lessons(teacher)).correlate(None)
    audible = (
        select(Attempt.id).where(Attempt.id == Example.attempt_id, visible_to(teacher)).correlate(Example)
    )
    return (
        Example.is_good.is_(True),
        Example.item_id.in_(items),
        Example.attempt_id.is_(None) | audible.exists(),
    )
