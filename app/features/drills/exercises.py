"""Building drill exercises: listening, minimal pairs, words and sentences."""

from random import Random

from app.features.sounds import bank
from app.models.exercise import Exercise, Kind, ListeningQuestion

KINDS: tuple[Kind, ...] = ("hear", "pair", "word", "sentence")
"""The order of exercises in a drill, from perception to whole sentences."""

_QUESTIONS = 4


def for_contrast(sound: str, rival: str | None, random: Random, *, pairs: int) -> list[Exercise]:
    """A listening exercise and `pairs` minimal pairs to say. Empty if the contrast has no minimal pair."""
    found = list(bank.minimal_pairs(sound, rival)) if rival else []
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


def sort_key(exercise: Exercise) -> int:
    return KINDS.index(exercise.kind)


def drill(sound: str, rival: str | None, random: Random) -> list[Exercise]:
    """A stand-alone drill for one phone, or for a contrast of two."""
    if rival is None:
        rivals = bank.contrasts_of(sound)
        contrast = for_contrast(sound, random.choice(rivals) if rivals else None, random, pairs=1)
        return [*contrast, *for_sound(sound, random, words=2, sentences=2)]
    contrast = for_contrast(sound, rival, random, pairs=3)
    both = (for_sound(each, random, words=0 if contrast else 2, sentences=1) for each in (sound, rival))
    return sorted([*contrast, *(exercise for each in both for exercise in each)], key=sort_key)
