"""Aligning an attempt with its reference recording, for display."""

from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from app.core.errors import NotFound
from app.core.prompt import ExampleRecording
from app.features.attempts import playback
from app.features.lessons import service as lessons
from app.features.practice import model_voice
from app.features.references.waveform import Waveform, waveform_of
from app.jobs.context import AppContext
from app.jobs.engine_jobs import EngineJobs
from app.models.attempts import Attempt
from engine import Alignment

_MARGIN_SECONDS = 0.15


@dataclass(frozen=True)
class ReferenceComparison:
    """An alignment and both waveforms. `reference` is None for a synthetic reference."""

    alignment: Alignment
    reference: ExampleRecording | None
    reference_wave: Waveform
    attempt_wave: Waveform


def compare(db: Session, ctx: AppContext, attempt: Attempt) -> ReferenceComparison:
    """Align an attempt with its reference or the synthetic voice. Raises Refusal if that fails."""
    prompt, upload = attempt.prompt, ctx.store.read(attempt.upload_key)
    if prompt.references:
        alignment = ctx.jobs.run(EngineJobs.align, upload, prompt)
        reference = prompt.references[alignment.reference or 0]
        other = ctx.store.read(reference.playback_key)
    else:
        reference, other = None, model_voice.audio(ctx, prompt)
        alignment = ctx.jobs.run(EngineJobs.align, upload, prompt, other)
    # Only an item's present examples are fully prepared, so the frequency scales are today's.
    item = lessons.find_item(db, attempt.item_id) if attempt.item_id else None
    if item and item.text == attempt.text and item.prompt.is_compared and not any(alignment.scales):
        alignment = replace(alignment, scales=ctx.jobs.run(EngineJobs.prepared, item.prompt).scales)
    return ReferenceComparison(
        alignment,
        reference,
        waveform_of(other, alignment.reference_words, margin=_MARGIN_SECONDS),
        waveform_of(playback.audio_of(ctx, attempt), alignment.attempt_words, margin=_MARGIN_SECONDS),
    )


def teacher_reference(attempt: Attempt, index: int) -> ExampleRecording:
    """One of the attempt's references. Another learner's example is private, and raises `NotFound`."""
    references = attempt.prompt.references
    if not 0 <= index < len(references) or references[index].attempt_id:
        raise NotFound
    return references[index]
