"""The background work that a server takes up at every start, and looks at again every hour."""

from app.school import School

_STEPS = ()


def start(school: School) -> None:
    for step in _STEPS:
        school.background.keep_up(step)
