"""Finds or builds the prompt that a learner is to read."""

from sqlalchemy.orm import Session

from app.core.errors import Invalid, NotFound, SignInNeeded
from app.core.prompt import Prompt
from app.features.attempts import service as attempts
from app.features.lessons import service as lessons
from app.models.accounts import User
from engine.api.readings import fixable_readings
from engine.api.text import normalise_tag, read_text


def from_own_text(text: str, language: str, max_words: int) -> Prompt:
    """A prompt for text that a learner typed. Raises `Refusal` or `Invalid` if it cannot be practised."""
    script = read_text(text, language=language, max_words=max_words)
    if not script.has_sounds:
        raise Invalid("Our computer voice cannot read this. Ask a teacher to record it in a lesson.")
    return Prompt(text=text, language=script.language)


def resolve(
    db: Session, user: User | None, *, text: str, language: str, item_id: int | None, attempt_id: int | None
) -> Prompt:
    """The prompt of an earlier attempt, or else of a lesson item, or else of the bare text.

    If the item was edited or deleted after the page loaded, the text that the page showed is used.
    """
    if user is None and (item_id or attempt_id):
        raise SignInNeeded
    item = lessons.find_item(db, item_id) if item_id else None
    if user and attempt_id:
        return attempts.get(db, user, attempt_id).prompt
    if item and (item.text, item.lesson.language) == (text, language):
        return item.prompt
    return Prompt(text=text, language=normalise_tag(language))


def single_word(whole: Prompt, index: int, max_words: int) -> Prompt:
    """One word as a prompt. It keeps the teacher's pronunciations but has no item, so it is not homework."""
    words = whole.script(max_words).words
    if index >= len(words):
        raise NotFound
    word, fixed = words[index], whole.phones[index] if whole.phones else None
    if word.in_sense:  # Alone, “read” would lose the pronunciation that its sentence gives it.
        fixed = list(word.pronunciations[0].arpabet)
    elif not fixed and len(word.text) == 1 and word.pronunciations[0].syllables[0].romanised:
        fixed = next(iter(fixable_readings(word, whole.language))).split()  # So would 行 that of 银行.
    return Prompt(
        text=word.text,
        language=whole.language,
        phones=[fixed] if fixed else None,
        amendments=whole.amendments,
    )
