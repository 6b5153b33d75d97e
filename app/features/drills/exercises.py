"""The screens that drills are made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, Literal, NamedTuple, Self, TypeAlias

from app.features.sounds import bank
from app.models.prompt import Prompt
from engine import Assessment

Kind: TypeAlias = Literal["hear", "pair", "word", "sentence"]
KINDS: tuple[Kind, ...] = ("hear", "pair", "word", "sentence")
"""From the ear to the whole sentence, which is the order of a drill."""

_QUESTIONS = 4


class ListeningQuestion(NamedTuple):
    """The voice says `answer`, which is one of the two words."""

    word: str
    other: str
    answer: str


@dataclass(frozen=True)
class Exercise:
    """A `text` to say, or `questions` to listen to. It is about `sound` and its `rival`, or about `word`."""

    kind: Kind
    text: str = ""
    language: str = "en"
    sound: str | None = None
    rival: str | None = None
    word: str | None = None
    questions: tuple[ListeningQuestion, ...] = ()

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            **{**data, "questions": tuple(ListeningQuestion(*question) for question in data["questions"])}
        )

    @property
    def prompt(self) -> Prompt:
        return Prompt(text=self.text, language=self.language)

    def score_of_answers(self, chosen: Sequence[str]) -> int:
        right = sum(word == question.answer for word, question in zip(chosen, self.questions, strict=True))
        return round(100 * right / len(self.questions))

    def score_of_reading(self, result: Assessment) -> int:
        """How well its own sounds or word were said. The rest of a sentence does not move their schedule."""
        if self.word:
            scores = [word.score for word in result.words if word.text.casefold() == self.word]
        else:
            scores = [
                0 if word.verdict == "omitted" else phone.score
                for word in result.words
                for syllable in word.syllables
                for phone in syllable.phones
                if phone.phone in (self.sound, self.rival)
            ]
        if not scores:  # An accepted reading may lack the sound.
            return result.scores.overall if result.scores else 0
        # One wrong sound in a pair makes it the other word. In a sentence it is one slip among several.
        return round(sum(scores) / len(scores)) if self.kind == "sentence" else min(scores)


def for_contrast(sound: str, rival: str | None, random: Random, *, pairs: int) -> list[Exercise]:
    """Hear the two sounds apart, then say `pairs` pairs. Empty where no two words differ in them."""
    found = list(bank.pairs_for(sound, rival)) if rival else []
    if not found:
        return []
    random.shuffle(found)
    asked = (([pair for pair in found if pair.is_clear] or found) * _QUESTIONS)[:_QUESTIONS]
    # Each sound is the answer at least once, so that always choosing one side never passes.
    sides = [0, 1, *random.choices((0, 1), k=_QUESTIONS - 2)]
    random.shuffle(sides)
    questions = tuple(ListeningQuestion(*pair, pair[side]) for pair, side in zip(asked, sides, strict=True))
    return [
        Exercise("hear", sound=sound, rival=rival, questions=questions),
        *(Exercise("pair", pair.text, sound=sound, rival=rival) for pair in found[:pairs]),
    ]


def for_sound(sound: str, random: Random, *, words: int, sentences: int) -> list[Exercise]:
    material = bank.material_for(sound)
    return [
        *(Exercise("word", example.text, sound=sound) for example in random.sample(material.examples, words)),
        *(Exercise("sentence", text, sound=sound) for text in random.sample(material.sentences, sentences)),
    ]


def in_order(exercise: Exercise) -> int:
    return KINDS.index(exercise.kind)


def drill(sound: str, rival: str | None, random: Random) -> list[Exercise]:
    """A drill that anyone can open, for one sound or for two that are mixed up."""
    if rival is None:
        rivals = bank.rivals_of(sound)
        contrast = for_contrast(sound, random.choice(rivals) if rivals else None, random, pairs=1)
        return [*contrast, *for_sound(sound, random, words=2, sentences=2)]
    contrast = for_contrast(sound, rival, random, pairs=3)
    both = (for_sound(each, random, words=0 if contrast else 2, sentences=1) for each in (sound, rival))
    return sorted([*contrast, *(exercise for each in both for exercise in each)], key=in_order)
