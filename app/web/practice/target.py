"""The dependency that resolves a practice request's hidden form fields to the prompt to be read."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Form

from app.core.database import release_connection
from app.core.errors import NotFound, SignInNeeded
from app.features.attempts import service as attempts
from app.features.lessons import service as lessons
from app.models.prompt import Prompt
from app.web.shared.auth import UserOrGuest
from app.web.shared.dependencies import Context, Database, FormId, FormLine
from engine.text.languages import normalise_tag


@dataclass(frozen=True)
class PracticeTarget:
    """What the learner is to read.

    `whole` is the text that the page showed. `prompt` is the same, or only the word at index `word`.
    """

    whole: Prompt
    prompt: Prompt
    word: int | None
    item_id: int | None
    attempt_id: int | None


def _practice_target(
    db: Database,
    ctx: Context,
    user: UserOrGuest,
    text: FormLine = "",
    language: FormLine = "en",
    item_id: FormId = None,
    attempt_id: FormId = None,
    word: Annotated[int | None, Form(ge=0)] = None,
) -> PracticeTarget:
    """If the item was edited or deleted after the page loaded, the text on the page is used."""
    if user is None and (item_id or attempt_id):
        raise SignInNeeded
    item = lessons.find_item(db, item_id) if item_id else None
    if user and attempt_id:
        whole = attempts.get(db, user, attempt_id).prompt
    elif item and (item.text, item.lesson.language) == (text, language):
        whole = item.prompt
    else:
        whole = Prompt(text=text, language=normalise_tag(language))
    prompt = whole if word is None else _one_word(whole, word, ctx.settings.max_words)
    release_connection(db)  # Most callers go on to wait in a job queue.
    return PracticeTarget(whole, prompt, word, item_id, attempt_id)


Target = Annotated[PracticeTarget, Depends(_practice_target)]


def _one_word(whole: Prompt, index: int, max_words: int) -> Prompt:
    """One word as a prompt. It keeps the teacher's pronunciations but has no item, so it is not homework."""
    words = whole.script(max_words).words
    if index >= len(words):
        raise NotFound
    return Prompt(
        text=words[index].text,
        language=whole.language,
        phones=[whole.phones[index]] if whole.phones else None,
        amendments=whole.amendments,
    )
