"""Lesson import: a read-only validation pass, then an atomic write."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from pydantic import NonNegativeFloat, TypeAdapter, ValidationError
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.database import after_rollback
from app.core.errors import Invalid
from app.core.prompt import ExampleRecording, FixedPhones, Prompt, SyllableBoundaries
from app.features.imports.row_errors import RowErrors
from app.features.imports.sources import ImportSource
from app.features.lessons import editing
from app.features.lessons.readings import parse_pinned, word_variants
from app.features.lessons.writing import language_tag
from app.features.pronunciations.typed import parse_phones, parse_word
from app.features.references.service import MAX_EXAMPLES_PER_LABEL
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.models.accounts import User
from app.models.lessons import Example, Item, Lesson
from app.models.pronunciations import PronunciationOverride
from engine import Amendment, Limits
from engine.api.audio import PLAYBACK_SUFFIX, decode
from engine.api.text import read_text
from engine.errors import Refusal

SEPARATOR = "|"
"""Separates files in an `audio` cell and words in `readings`. Windows forbids it in file names."""
_MAX_CUE_LENGTH = 400
_UNTITLED = "Imported lesson"
_TIMINGS = TypeAdapter(list[list[list[NonNegativeFloat]] | None], config={"allow_inf_nan": False})


@dataclass(frozen=True, kw_only=True)
class LessonRow:
    """A validated row. `recordings` pairs each file name with its manual syllable boundaries, if any."""

    number: int
    lesson: str
    summary: str
    text: str
    language: str
    phones: FixedPhones | None
    amendments: Sequence[Amendment]
    cue: str | None
    guessed: Sequence[str]
    recordings: Sequence[tuple[str, SyllableBoundaries | None]]

    @property
    def audio(self) -> str | None:
        return SEPARATOR.join(name for name, _ in self.recordings) or None


def plan(source: ImportSource, limits: Limits) -> list[LessonRow]:
    """Validate the rows. An empty `lesson` or `language` repeats the one above. Raises BadRows."""
    entries, faults = [], RowErrors()
    title = _UNTITLED
    languages: dict[str, str] = {}
    sizes: Counter[tuple[str, str]] = Counter()
    for row in source.table.rows:
        title = row.cells["lesson"] or title
        with faults.in_row(row.number):
            language = language_tag(row.cells["language"] or languages.get(title, "en"))
            languages[title] = language
            sizes[title, language] += 1
            editing.check_description(title, row.cells["summary"])
            editing.check_size(sizes[title, language])
            entry = _parse_row(row.number, row.cells, title, language, limits.max_words)
            for name, _ in entry.recordings:
                _check_audio(name, source.recording(name), limits)
            entries.append(entry)
    faults.raise_any()
    return entries


def store_recordings(
    db: Session, ctx: AppContext, source: ImportSource, entries: Sequence[LessonRow]
) -> dict[int, list[Example]]:
    """Check each recording against its text and store it. Returns the examples by row number.

    The files are deleted if `db` rolls back. A problem that a teacher could override, such as noise, becomes
    a warning on the recording.
    """
    keys: list[str] = []

    def discard() -> None:
        while keys:
            ctx.store.delete(keys.pop())

    def keep(entry: LessonRow, upload: bytes, edges: SyllableBoundaries | None) -> Example:
        keys.append(ctx.store.add("playback", ctx.jobs.run(EngineJobs.playback, upload), PLAYBACK_SUFFIX))
        keys.append(ctx.store.add("references", upload))
        recording = ExampleRecording(playback_key=keys[-2], upload_key=keys[-1], edges=edges)
        prompt = Prompt(
            text=entry.text,
            language=entry.language,
            phones=entry.phones,
            amendments=tuple(entry.amendments),
            recordings=(recording,),
        )
        warnings = list(ctx.jobs.run(EngineJobs.prepared, prompt).warnings)
        return Example(
            is_good=True, playback_key=keys[-2], upload_key=keys[-1], edges=edges, warnings=warnings
        )

    after_rollback(db, discard)
    examples, faults = {}, RowErrors()
    for entry in entries:
        with faults.in_row(entry.number):
            examples[entry.number] = [
                keep(entry, source.recording(name), edges) for name, edges in entry.recordings
            ]
    if faults:
        discard()
    faults.raise_any()
    return examples


def store(
    db: Session, owner: User | None, entries: Sequence[LessonRow], examples: Mapping[int, list[Example]]
) -> list[Lesson]:
    """Store the rows as new lessons. Existing lessons are never modified."""
    owner_id = owner.id if owner else None
    decided = {
        each.amendment
        for each in db.scalars(select(PronunciationOverride).filter_by(owner_id=owner_id))
        if each.ruling != "rejected"
    }
    lessons: dict[tuple[str, str], Lesson] = {}
    for entry in entries:
        new = Lesson(owner_id=owner_id, title=entry.lesson, summary="", language=entry.language, items=[])
        lesson = lessons.setdefault((entry.lesson, entry.language), new)
        lesson.summary = lesson.summary or entry.summary
        own = examples.get(entry.number, [])
        for position, example in enumerate(own, 1):
            example.position, example.added_by_id = position, owner_id
        item = Item(position=entry.number, text=entry.text, cue=entry.cue, phones=entry.phones, examples=own)
        item.keep_amendments(each for each in entry.amendments if each not in decided)
        lesson.items.append(item)
    db.add_all(lessons.values())
    db.flush()
    return list(lessons.values())


def _parse_row(number: int, cells: Mapping[str, str], title: str, language: str, max_words: int) -> LessonRow:
    text = cells["text"]
    read_text(text, language=language, max_words=max_words)
    phones, amendments = _fixed_phones(text, language, cells["readings"]), _amendments(cells["accepted"])
    script = read_text(text, language=language, phones=phones, amendments=amendments, max_words=len(text))
    if len(cells["cue"]) > _MAX_CUE_LENGTH:
        raise Invalid(f"Keep the cue to {_MAX_CUE_LENGTH} letters.")
    names = [name for typed in cells["audio"].split(SEPARATOR) if (name := typed.strip())]
    if len(names) > MAX_EXAMPLES_PER_LABEL:
        raise Invalid(f"An item keeps up to {MAX_EXAMPLES_PER_LABEL} recordings.")
    free = (
        word
        for word, fixed in zip(script.words, phones or [None] * len(script.words), strict=True)
        if not fixed
    )
    return LessonRow(
        number=number,
        lesson=title,
        summary=cells["summary"],
        text=text,
        language=language,
        phones=phones,
        amendments=amendments,
        cue=cells["cue"] or None,
        guessed=[word.text for word in free if word.pronunciations[0].guessed],
        recordings=list(zip(names, _timings(cells["timings"], len(names)), strict=True)),
    )


def _fixed_phones(text: str, language: str, cell: str) -> FixedPhones | None:
    if not cell:
        return None
    typed = cell.split(SEPARATOR)
    try:
        words = word_variants(text, language, [None] * len(typed))
    except Refusal:
        raise Invalid(
            "The readings do not fit the words. If you changed the text, empty that cell."
        ) from None
    return parse_pinned(words, typed)


def _amendments(cell: str) -> list[Amendment]:
    """Parse “saoirse: S IH1 R SH AH0|not either: AY1 DH ER0”."""
    amendments = []
    for entry in filter(str.strip, cell.split(SEPARATOR)):
        word, _, phones = entry.strip().removeprefix("not ").partition(":")
        if not phones:
            raise Invalid("Write each accepted pronunciation as a word and its sounds: tea: T IY1.")
        is_accepted = not entry.strip().startswith("not ")
        amendments.append(Amendment(parse_word(word), parse_phones(phones, any_stress=True), is_accepted))
    return amendments


def _timings(cell: str, recordings: int) -> Sequence[SyllableBoundaries | None]:
    if not cell:
        return [None] * recordings
    with suppress(ValidationError):
        if len(timings := _TIMINGS.validate_json(cell)) == recordings:
            return timings
    raise Invalid("The timings do not fit the recordings. If you changed them, empty that cell.")


def _check_audio(name: str, upload: bytes, limits: Limits) -> None:
    try:
        decode(upload, limits)
    except Refusal as refusal:
        raise Invalid(f"“{name}”: {refusal}") from None
