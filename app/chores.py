"""The background work that a server takes up at every start, and looks at again every hour."""

from app.accent import groups, training
from app.admin import rescoring
from app.privacy import files, retention, voices
from app.pronunciations import listening
from app.school import School

_STEPS = (
    files.sweep,
    retention.remove_old_audio,
    voices.drop_stale_items,
    listening.step,
    rescoring.step,
    training.step,
    groups.step,
)


def start(school: School) -> None:
    for step in _STEPS:
        school.background.keep_up(step)
