"""Accepting, rejecting, removing and withdrawing pronunciations. Each takes effect at the next attempt."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, joinedload, selectinload

from app.core.errors import Invalid, NotFound
from app.features.pronunciations.scope import texts_of
from app.jobs.job_queue import JobQueue
from app.models.accounts import User
from app.models.lessons import Item
from app.models.pronunciations import OverrideKind, PronunciationOverride
from engine.api.text import Phones, headwords_in, pronounce
from engine.api.variants import codes_of
from engine.errors import Refusal

MAX_ACCEPTED = 4
"""Accepted variants per word. Each one makes a false acceptance more likely."""


def accept(
    db: Session,
    jobs: JobQueue,
    teacher: User,
    word: str,
    phones: Phones,
    *,
    proposed: Phones | None = None,
) -> None:
    """Accept a variant. If the teacher edited it from the proposal `proposed`, that one is rejected."""
    existing = _overrides_of(db, teacher, word)
    listed, guessed = pronounce(word)
    earlier = existing.get(phones)
    if not guessed and phones in listed and earlier is None:
        raise Invalid("The dictionary has that pronunciation, so it passes already.")
    if sum(each.ruling == "accepted" and each is not earlier for each in existing.values()) >= MAX_ACCEPTED:
        raise Invalid(f"A word takes up to {MAX_ACCEPTED} of your own pronunciations. Withdraw one first.")
    with _validated_change(db, jobs, teacher, word):
        if earlier and not guessed and phones in listed:
            db.delete(earlier)
        else:
            _set_override(db, teacher, word, phones, "accepted", earlier)
        if proposed and proposed not in (*existing, *listed) and codes_of(proposed) != codes_of(phones):
            _set_override(db, teacher, word, proposed, "rejected", None)


def reject(db: Session, jobs: JobQueue, teacher: User, word: str, phones: Phones) -> None:
    """Reject a proposal. A variant that is listed or already decided is left unchanged."""
    if phones not in (*_overrides_of(db, teacher, word), *pronounce(word)[0]):
        with _validated_change(db, jobs, teacher, word):
            _set_override(db, teacher, word, phones, "rejected", None)


def remove(db: Session, jobs: JobQueue, teacher: User, word: str, phones: Phones) -> None:
    """Disable one of the dictionary's variants."""
    listed, guessed = pronounce(word)
    if guessed or phones not in listed:
        raise Invalid("That is not one of the dictionary's pronunciations of this word.")
    with _validated_change(db, jobs, teacher, word):
        _set_override(db, teacher, word, phones, "removed", _overrides_of(db, teacher, word).get(phones))


def get_override(db: Session, teacher: User, decision_id: int) -> PronunciationOverride:
    override = db.scalar(
        select(PronunciationOverride).where(
            PronunciationOverride.id == decision_id, PronunciationOverride.owner_id == teacher.id
        )
    )
    if override is None:
        raise NotFound
    return override


def withdraw(db: Session, jobs: JobQueue, teacher: User, override: PronunciationOverride) -> None:
    with _validated_change(db, jobs, teacher, override.word):
        db.delete(override)


def _overrides_of(db: Session, teacher: User, word: str) -> dict[Phones, PronunciationOverride]:
    found = db.scalars(
        select(PronunciationOverride).where(
            PronunciationOverride.owner_id == teacher.id, PronunciationOverride.word == word
        )
    )
    return {each.amendment.phones: each for each in found}


def _set_override(
    db: Session,
    teacher: User,
    word: str,
    phones: Phones,
    kind: OverrideKind,
    earlier: PronunciationOverride | None,
) -> None:
    if earlier:
        earlier.ruling = kind
    else:
        db.add(PronunciationOverride(owner_id=teacher.id, word=word, phones=" ".join(phones), ruling=kind))


@contextmanager
def _validated_change(db: Session, jobs: JobQueue, teacher: User, word: str) -> Iterator[None]:
    """Apply a change in a savepoint, check that the word keeps a variant, and prepare its items again."""
    try:
        with db.begin_nested():
            yield
            db.flush()
            _check_has_variant(word, _overrides_of(db, teacher, word))
            items = _items_with(db, teacher, word)
            for item in items:
                _drop_mismatched_timings(item)
    except IntegrityError:  # A duplicate request has made this change already.
        return
    jobs.prepare_all(items)


def _check_has_variant(word: str, existing: dict[Phones, PronunciationOverride]) -> None:
    listed = pronounce(word)[0]
    all_removed = all(phones in existing and existing[phones].ruling == "removed" for phones in listed)
    if listed and all_removed and not any(each.ruling == "accepted" for each in existing.values()):
        raise Invalid("That would leave no way to say this word. Add or restore another pronunciation first.")


def _items_with(db: Session, teacher: User, word: str) -> list[Item]:
    ids = [item_id for item_id, text in texts_of(db, teacher).items() if word in headwords_in(text)]
    query = select(Item).where(Item.id.in_(ids)).options(joinedload(Item.lesson), selectinload(Item.examples))
    return list(db.scalars(query))


def _drop_mismatched_timings(item: Item) -> None:
    """Clear manual syllable boundaries whose syllable count matches no remaining variant."""
    try:
        words = item.prompt.script().words
    except Refusal as refusal:
        raise Invalid(f"That does not suit your item “{item.text[:40]}”. {refusal}") from None
    counts = [{len(each.syllables) for each in word.pronunciations} for word in words]
    for example in item.examples:
        if any(
            len(edges) - 1 not in fitting for edges, fitting in zip(example.edges or (), counts, strict=False)
        ):
            example.edges = None
