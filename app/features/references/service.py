"""Adding, marking, timing and removing an item's examples. Each is checked before anything changes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise

from sqlalchemy import update
from sqlalchemy.orm import Session

from app.core.database import after_rollback
from app.core.errors import Invalid, NeedsConfirmation, NotFound
from app.core.prompt import ExampleRecording
from app.features.attempts import playback
from app.features.lessons import service as lessons
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs, PreparedItemSummary
from app.jobs.job_queue import JobQueue
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.lessons import Example, Item
from engine import Amendment, WordTiming
from engine.api.audio import PLAYBACK_SUFFIX
from engine.errors import Refusal

MAX_EXAMPLES_PER_LABEL = 20
"""Limit on an item's good examples, and on its poor ones. Each good one adds to scoring time."""


def add_recording(ctx: AppContext, item: Item, teacher: User, upload: bytes, *, insist: bool) -> None:
    """Add a teacher's reference recording.

    Raises Refusal if it is unusable, and NeedsConfirmation if it has quality warnings and `insist` is false.
    """
    _check_example_limit(item, is_good=True)
    playback = ctx.jobs.run(EngineJobs.playback, upload)
    recording = ExampleRecording(
        upload_key=ctx.store.add("references", upload),
        playback_key=ctx.store.add("playback", playback, PLAYBACK_SUFFIX),
    )
    try:
        warnings = _check_recording(ctx, item, recording, insist=insist)
    except Exception:
        ctx.store.delete(recording.upload_key)
        ctx.store.delete(recording.playback_key)
        raise
    _add(ctx.jobs, item, teacher, recording, warnings)


def recording_of(item: Item, example_id: int) -> Example:
    """A teacher's recording by id. Marked attempts are excluded, as they have their own access rule."""
    for example in item.examples:
        if example.id == example_id and example.attempt_id is None:
            return example
    raise NotFound


def set_as_model(jobs: JobQueue, item: Item, example: Example) -> None:
    """Move a recording to the front, which makes it the one that learners hear."""
    example.position = item.examples[0].position - 1
    item.examples.sort(key=lambda each: each.position)
    jobs.prepare_all([item])


def remove(jobs: JobQueue, item: Item, example: Example) -> None:
    item.examples.remove(example)
    jobs.prepare_all([item])


def timing_of(jobs: JobQueue, item: Item, example: Example) -> Sequence[WordTiming]:
    return _prepare_single(jobs, item, example.recording).timings[0]


def correct_timing(ctx: AppContext, item: Item, example: Example, seconds: Sequence[float]) -> None:
    """Set manual boundaries. `seconds` lists each word's syllable starts and then its end, flattened."""
    words = timing_of(ctx.jobs, item, example)
    if len(seconds) != sum(len(word.syllables) + 1 for word in words):
        raise Invalid("The text has changed since this page was opened. Move the marks and save again.")
    if any(later < earlier for earlier, later in pairwise(seconds)):
        raise Invalid("The marks are out of order. Each must come after the one before it.")
    remaining = iter(seconds)
    edges = [list(islice(remaining, len(word.syllables) + 1)) for word in words]
    for word, word_edges in zip(words, edges, strict=True):
        if len(set(word_edges)) < len(word_edges):
            raise Invalid(f"A syllable of “{word.text}” has no length. Move its marks apart.")
    _prepare_single(ctx.jobs, item, replace(example.recording, edges=edges))
    example.edges = edges
    ctx.jobs.prepare_all([item])


def reset_timing(jobs: JobQueue, item: Item, example: Example) -> None:
    example.edges = None
    jobs.prepare_all([item])


def markable_item(db: Session, user: User, attempt: Attempt) -> Item | None:
    """The item that this user may make the attempt an example of."""
    if not user.teaches or attempt.item_id is None or attempt.status != "scored" or not attempt.has_audio:
        return None
    item = lessons.get_item(db, attempt.item_id)
    is_marked = any(example.attempt_id == attempt.id for example in item.examples)
    is_same_text = (item.text, item.lesson.language) == (attempt.text, attempt.language)
    return item if lessons.may_edit(user, item.lesson) and (is_marked or is_same_text) else None


def mark(db: Session, ctx: AppContext, teacher: User, attempt: Attempt, *, is_good: bool | None) -> None:
    """Make an attempt a good or a poor example of its item, or with None neither."""
    item = markable_item(db, teacher, attempt)
    if item is None or attempt.upload_key is None:
        raise Invalid(
            "Only a scored attempt at one of your items, as it now reads, can be an example. "
            "Its recording must have been kept."
        )
    earlier = next((example for example in item.examples if example.attempt_id == attempt.id), None)
    if is_good is None:
        if earlier:
            remove(ctx.jobs, item, earlier)
        return
    if earlier and earlier.is_good == is_good:
        return
    _check_example_limit(item, is_good=is_good)
    recording = ExampleRecording(
        upload_key=attempt.upload_key,
        playback_key=attempt.playback_key or _store_playback(db, ctx, attempt),
        is_good=is_good,
        attempt_id=attempt.id,
    )
    warnings = _prepare_single(ctx.jobs, item, recording).warnings if is_good else ()
    _link_playback(db, attempt, recording.playback_key)
    if earlier:
        earlier.is_good, earlier.warnings = is_good, list(warnings)
        ctx.jobs.prepare_all([item])
    else:
        _add(ctx.jobs, item, teacher, recording, warnings)


def resume_preparing(ctx: AppContext) -> bool:
    """Periodic task: queue the items that a restart or a new model version left unprepared."""
    with ctx.transactions() as db:
        ctx.jobs.prepare_all(lessons.items_with_examples(db))
    return False


def _store_playback(db: Session, ctx: AppContext, attempt: Attempt) -> str:
    """Store a playback copy, which every example has, and return its key."""
    key = ctx.store.add("playback", playback.audio_of(ctx, attempt), PLAYBACK_SUFFIX)
    after_rollback(db, lambda: ctx.store.delete(key))
    return key


def _link_playback(db: Session, attempt: Attempt, key: str) -> None:
    """Name the copy in the attempt's row, so that it is erased with the recording."""
    is_unchanged = Attempt.playback_key.is_not_distinct_from(attempt.playback_key)
    link = update(Attempt).where(Attempt.id == attempt.id, Attempt.has_audio, is_unchanged)
    if db.scalar(link.values(playback_key=key).returning(Attempt.id)) is None:
        raise Invalid("This recording has just been changed or deleted. Open its page again.")


def _check_example_limit(item: Item, *, is_good: bool) -> None:
    if sum(example.is_good == is_good for example in item.examples) >= MAX_EXAMPLES_PER_LABEL:
        kind = "good" if is_good else "poor"
        raise Invalid(f"An item keeps up to {MAX_EXAMPLES_PER_LABEL} {kind} examples. Remove one first.")


def _check_recording(
    ctx: AppContext, item: Item, recording: ExampleRecording, *, insist: bool
) -> Sequence[str]:
    """Return a recording's warnings. A mismatch caused only by G2P on a name may be overridden."""
    try:
        warnings = _prepare_single(ctx.jobs, item, recording).warnings
    except Refusal as refusal:
        if refusal.status != "wrong_text" or not (names := _g2p_mismatches(ctx, item, recording)):
            raise
        if insist:
            return ()
        raise NeedsConfirmation(
            f"It does not fit our guess at {names}. "
            "If you said it rightly, keep it, and we will propose what we heard."
        ) from None
    if warnings and not insist:
        raise NeedsConfirmation(" ".join(warnings))
    return warnings


def _g2p_mismatches(ctx: AppContext, item: Item, recording: ExampleRecording) -> str:
    """The quoted G2P words, if the recording matches its text once they take their decoded phones."""
    prompt = replace(item.prompt, recordings=(recording,))
    if not prompt.is_english or item.lesson.owner_id is None:
        return ""
    words = prompt.script().words
    if not any(word.pronunciations[0].guessed for word in words):
        return ""
    segments = ctx.jobs.run(EngineJobs.sayings, ctx.store.read(recording.upload_key), prompt)
    names = {words[index].text: each for index, each in segments.items() if each.guessed and each.is_unusual}
    heard = tuple(Amendment(each.word, each.heard) for each in names.values())
    try:
        ctx.jobs.run(EngineJobs.prepared, replace(prompt, amendments=prompt.amendments + heard))
    except Refusal:
        return ""
    return " and ".join(f"“{name}”" for name in names)


def _prepare_single(jobs: JobQueue, item: Item, recording: ExampleRecording) -> PreparedItemSummary:
    return jobs.run(EngineJobs.prepared, replace(item.prompt, recordings=(recording,)))


def _add(
    jobs: JobQueue,
    item: Item,
    teacher: User,
    recording: ExampleRecording,
    warnings: Sequence[str],
) -> None:
    example = Example(
        position=max((each.position for each in item.examples), default=0) + 1,
        added_by_id=teacher.id,
        attempt_id=recording.attempt_id,
        is_good=recording.is_good,
        upload_key=recording.upload_key,
        playback_key=recording.playback_key,
        warnings=list(warnings),
    )
    item.examples.append(example)
    jobs.prepare_all([item])
