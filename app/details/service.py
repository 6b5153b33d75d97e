"""An attempt laid beside the reading that it was compared with."""

from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from app.lessons import service as lessons
from app.lessons.prompt import Take
from app.practice import model_voice
from app.practice.models import Attempt
from app.references.waveform import Waveform, waveform_of
from app.school import School
from app.scoring.jobs import Jobs
from engine.preparation.timings import Alignment

_MARGIN_SECONDS = 0.15


@dataclass(frozen=True)
class Comparison:
    """`reference` is None where the other reading is a synthetic voice's."""

    alignment: Alignment
    reference: Take | None
    reference_wave: Waveform
    attempt_wave: Waveform


def compare(db: Session, school: School, attempt: Attempt) -> Comparison:
    """Raises Refusal where the two cannot be aligned."""
    prompt, upload = attempt.prompt, school.store.read(attempt.upload_key)
    if prompt.references:
        alignment = school.scoring.run(Jobs.align, upload, prompt)
        reference = prompt.references[alignment.reference or 0]
        other = school.store.read(reference.playback_key)
    else:
        reference, other = None, model_voice.audio(school, prompt)
        alignment = school.scoring.run(Jobs.align, upload, prompt, other)
    # Only an item's present examples are fully prepared, so the frequency scales are today's.
    item = lessons.find_item(db, attempt.item_id) if attempt.item_id else None
    if item and item.text == attempt.text and item.prompt.is_compared and not any(alignment.scales):
        alignment = replace(alignment, scales=school.scoring.run(Jobs.prepared, item.prompt).scales)
    return Comparison(
        alignment,
        reference,
        waveform_of(other, alignment.reference_words, margin=_MARGIN_SECONDS),
        waveform_of(school.store.read(attempt.playback_key), alignment.attempt_words, margin=_MARGIN_SECONDS),
    )
