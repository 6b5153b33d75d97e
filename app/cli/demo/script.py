"""The demo's learners and homework, and the schedule of their readings and mispronunciations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from random import Random

from app.models.accounts import AgeGroup


@dataclass(frozen=True)
class ScriptedHomework:
    """One assignment. `set_on` and `due_on` are days from today, negative for the past."""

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

# Word substitutions that imitate the typical errors of speakers of each first language.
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
"""A name that G2P gets wrong, respelled for the voice, so that the teacher gets a proposed variant."""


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
        """Whether this learner repeats every mistake, and stops before the end of later sentences."""
        return self.number % 7 == 3


@dataclass(frozen=True)
class ScriptedReading:
    """One attempt. `said` is `text` with the learner's mispronunciations, and may be cut short."""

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
    """All readings, oldest first. Every fourth learner skips this week's homework; every fifth does part."""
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
    """One learner's readings of a homework. After a mistake they try again, and usually correct it."""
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
