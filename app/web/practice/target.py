"""The dependency that resolves a practice request's hidden form fields to the prompt to be read."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Form

from app.core.database import release_connection
from app.core.prompt import Prompt
from app.features.assignments import sittings
from app.features.practice import prompts
from app.web.shared.auth import UserOrGuest
from app.web.shared.dependencies import Context, Database, FormId, FormLine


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
    whole = prompts.resolve(db, user, text=text, language=language, item_id=item_id, attempt_id=attempt_id)
    prompt = whole if word is None else prompts.single_word(whole, word, ctx.settings.max_words)
    release_connection(db)  # Most callers go on to wait in a job queue.
    return PracticeTarget(whole, prompt, word, item_id, attempt_id)


Target = Annotated[PracticeTarget, Depends(_practice_target)]


def _untested_target(db: Database, user: UserOrGuest, target: Target) -> PracticeTarget:
    if user:
        sittings.require_free_to_practise(db, user.id, target.item_id)
        release_connection(db)
    return target


UntestedTarget = Annotated[PracticeTarget, Depends(_untested_target)]
"""The same, but refused to a learner who is sitting a test, or whose test has this item."""
