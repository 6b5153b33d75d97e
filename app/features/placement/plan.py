"""The lessons that a learner should take, in order."""

from collections import Counter
from collections.abc import Sequence

from app.models.accounts import AgeGroup, Goal, User
from engine.api.course import Track, course_of, lessons_for_sound
from engine.result import Pattern

_PLAN_LENGTH = 10


def track_of(learner: User) -> Track:
    """The track for the learner's goal, or else for their age. Children's is the default."""
    is_adult = learner.goal is not Goal.school if learner.goal else learner.age_group is AgeGroup.adult
    return "adults" if is_adult else "children"


def planned_keys(
    learner: User, language: str, level: int | None, patterns: Sequence[Pattern], available: Sequence[str]
) -> list[str]:
    """A lesson for each pattern, then those nearest the level, from the `available` course keys.

    A lesson that serves the goal counts as two levels nearer. With a level, the check has cleared the other
    contrasts, so their lessons are left out, and each further lesson of one topic counts as a level farther.
    """
    keys: list[str] = []
    for pattern in patterns:
        heard = pattern.heard_ipa if pattern.heard is None else pattern.heard
        fitting = lessons_for_sound(language, pattern.phone, heard, pattern.position)
        best = next((lesson.key for lesson in fitting if lesson.key in available), None)
        if best and best not in keys:
            keys.append(best)
    start = level or 1
    others = [
        lesson
        for lesson in course_of(language, track_of(learner))
        if lesson.key in available and lesson.key not in keys and not (level and lesson.contrasts)
    ]
    seen: Counter[tuple[str, int]] = Counter()
    distances = {}
    for lesson in others:
        serves_goal = lesson.goal is not None and lesson.goal == learner.goal
        repeats = seen[lesson.topic, lesson.level] if level else 0
        distances[lesson.key] = abs(lesson.level - start) - 2 * serves_goal + repeats, lesson.level < start
        seen[lesson.topic, lesson.level] += 1
    nearest = sorted(distances, key=distances.__getitem__)[: _PLAN_LENGTH - len(keys)]
    return keys + [key for key in distances if key in nearest]
