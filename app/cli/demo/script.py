"""Who is in the demo class, and what each of them says when."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from random import Random

from app.models.accounts import AgeGroup


@dataclass(frozen=True)
class ScriptedHomework:
    """Days count from today, so the past is negative."""

    title: str
    summary: str
    texts: tuple[str, ...]
    set_on: int
    due_on: int


HOMEWORK = (
    ScriptedHomework(
        "Think and thank",
        "Put the tip of your tongue between your teeth.",
        (
            "I think the path is over there.",
            "Thank you for the thick coat.",
            "My brother has three white mice.",
        ),
        set_on=-14,
        due_on=-7,
    ),
    ScriptedHomework(
        "A day by the river",
        "Listen for R, L and V, and for the short I.",
        (
            "The ship is on the right of the river.",
            "We live in a very long street.",
            "Roisin thinks the rice is ready.",
        ),
        set_on=-5,
        due_on=2,
    ),
)

# What the voice says in place of a word, after slips that speakers of each language are known for.
_SLIPS = {
    "spanish": {
        "think": "tink",
        "thank": "tank",
        "three": "tree",
        "ship": "sheep",
        "live": "leave",
        "very": "berry",
    },
    "mandarin": {
        "think": "sink",
        "path": "pass",
        "thick": "sick",
        "right": "light",
        "very": "wary",
        "rice": "lice",
    },
    "french": {
        "think": "sink",
        "thank": "sank",
        "thick": "sick",
        "ship": "sheep",
        "live": "leave",
        "thinks": "sinks",
    },
}
_TRIES = 2
_NAMES = {"Roisin": "Ro-sheen"}
"""Everyone says this name otherwise than its spelling suggests, which gives the teacher a proposal."""


@dataclass(frozen=True)
class DemoLearner:
    number: int

    @property
    def first_language(self) -> str:
        return tuple(_SLIPS)[(self.number - 1) % len(_SLIPS)]

    @property
    def age_group(self) -> AgeGroup:
        return AgeGroup.child if self.number % 4 in (1, 2) else AgeGroup.teen

    @property
    def struggles(self) -> bool:
        """Such a pupil mends no slip, and breaks off before the end of the last sentences."""
        return self.number % 7 == 3


@dataclass(frozen=True)
class ScriptedReading:
    """`said` is `text` with the pupil's slips in it. It may stop short."""

    day: float
    pupil: DemoLearner
    text: str
    said: str

    @property
    def spoken(self) -> str:
        return " ".join(_NAMES.get(word, word) for word in self.said.split())

    @property
    def slips(self) -> list[bool]:
        return [written != said for written, said in zip_longest(self.text.split(), self.said.split())]


def readings(pupils: list[DemoLearner]) -> list[ScriptedReading]:
    """Oldest first. Every fourth pupil has not started this week's homework, and every fifth is halfway."""
    found: list[ScriptedReading] = []
    for pupil in pupils:
        past, present = HOMEWORK
        done = 0 if pupil.number % 4 == 0 else 2 if pupil.number % 5 == 0 else len(present.texts)
        found += [
            *_homework_readings(pupil, past, len(past.texts)),
            *_homework_readings(pupil, present, done),
        ]
    return sorted(found, key=lambda reading: reading.day)


def _homework_readings(
    pupil: DemoLearner, homework: ScriptedHomework, items: int
) -> Iterator[ScriptedReading]:
    """A pupil tries again after a slip, and mostly mends it."""
    rng = Random(f"{pupil.number} {homework.title}")
    days = min(homework.due_on, 0) - homework.set_on
    for place, text in enumerate(homework.texts[:items]):
        for turn in range(_TRIES):
            is_slipping = turn == 0 or rng.random() < 0.35 or pupil.struggles
            slips = _SLIPS[pupil.first_language] if is_slipping else {}
            words = text.split()[: -place if pupil.struggles and place else None]
            said = " ".join(_mispronounced(word, slips) for word in words)
            delay = 0 if pupil.number == 1 else rng.random()
            share = (place * _TRIES + turn + delay) / (len(homework.texts) * _TRIES)
            yield ScriptedReading(homework.set_on + share * days, pupil, text, said)
            if said == text:
                break


def _mispronounced(word: str, slips: dict[str, str]) -> str:
    return re.sub(r"\w+", lambda found: slips.get(found[0].lower(), found[0]), word)
