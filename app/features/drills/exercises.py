"""Building drill exercises: listening, minimal pairs, words and sentences."""

from random import Random

from app.features.sounds import bank
from app.features.sounds.guide import SpeechSound
from app.models.exercise import Exercise, Kind, ListeningQuestion

KINDS: tuple[Kind, ...] = ("hear", "pair", "word", "sentence")
"""The order of exercises in a drill, from perception to whole sentences."""

_QUESTIONS = 4


def for_contrast(sound: SpeechSound, rival: str | None, random: Random, *, pairs: int) -> list[Exercise]:
    """A listening exercise and `pairs` minimal pairs to say. Empty if the contrast has no minimal pair."""
    language = sound.language
    found = list(bank.minimal_pairs(language, sound.code, rival)) if rival else []
    if not found:
        return []
    random.shuffle(found)
    asked = (([pair for pair in found if bank.is_clear(language, pair)] or found) * _QUESTIONS)[:_QUESTIONS]
    # Each sound is the answer at least once, so that always choosing one side never passes.
    sides = [0, 1, *random.choices((0, 1), k=_QUESTIONS - 2)]
    random.shuffle(sides)
    questions = tuple(ListeningQuestion(*pair, pair[side]) for pair, side in zip(asked, sides, strict=True))
    return [
        Exercise("hear", "", language, sound.code, rival, questions=questions),
        *(Exercise("pair", pair.text, language, sound.code, rival) for pair in found[:pairs]),
    ]


def for_sound(sound: SpeechSound, random: Random, *, words: int, sentences: int) -> list[Exercise]:
    """At most so many words and sentences that have the sound."""
    examples = random.sample(sound.examples, min(words, len(sound.examples)))
    texts = random.sample(sound.sentences, min(sentences, len(sound.sentences)))
    return [
        *(Exercise("word", example.text, sound.language, sound.code) for example in examples),
        *(Exercise("sentence", text, sound.language, sound.code) for text in texts),
    ]


def usual_rival(sound: SpeechSound, random: Random) -> str | None:
    rivals = bank.contrasts_of(sound.language, sound.code)
    return random.choice(rivals) if rivals else None


def sort_key(exercise: Exercise) -> int:
    return KINDS.index(exercise.kind)


def drill(sound: SpeechSound, rival: SpeechSound | None, random: Random) -> list[Exercise]:
    """A stand-alone drill for one sound, or for a contrast of two."""
    if rival is None:
        contrast = for_contrast(sound, usual_rival(sound, random), random, pairs=1)
        return [*contrast, *for_sound(sound, random, words=2 if contrast else 3, sentences=2)]
    contrast = for_contrast(sound, rival.code, random, pairs=3)
    both = (for_sound(each, random, words=0 if contrast else 2, sentences=1) for each in (sound, rival))
    return sorted([*contrast, *(exercise for each in both for exercise in each)], key=sort_key)
