"""Whether stress is heard from the sound."""

from collections.abc import Iterator

from numpy.random import Generator

from engine.evaluation.trial import Measure, Observation, Trial
from engine.result import Seconds, Syllable, Word
from engine.text.phones import VOWELS
from engine.training.restress import Move, move_stress

_HEARD = Measure("Heard stress is the dictionary's")
_DESPITE_MARKS = Measure("Heard stress is the dictionary's, where the phones mark another syllable")
_MOVED = Measure("Stress moved by resynthesis is heard on its new syllable")


def stress(trial: Trial) -> Iterator[Observation]:
    words = trial.result.words
    long = {
        index: (marks.index(True), _other(marks.index(True), len(marks), trial.rng))
        for index, word in enumerate(words)
        if len(marks := [each.stress.expected for each in word.syllables]) > 1 and any(marks)
    }
    if not long:
        return
    for index, (usual, _) in long.items():
        yield _HEARD, _heard(words, index) == usual

    phones = [_marked(word, long[index][1]) if index in long else None for index, word in enumerate(words)]
    marked = trial.against(trial.row.text, phones).words
    for index, (usual, _) in long.items():
        yield _DESPITE_MARKS, _heard(marked, index) == usual

    spans = {index: [_vowel(words[index].syllables[at]) for at in pair] for index, pair in long.items()}
    moves = {index: Move(old, new) for index, (old, new) in spans.items() if old and new}
    if moves:
        moved = trial.altered(move_stress(trial.samples, list(moves.values()))).words
        for index in moves:
            yield _MOVED, _heard(moved, index) == long[index][1]


def _other(usual: int, count: int, rng: Generator) -> int:
    return (usual + int(rng.integers(1, count))) % count


def _heard(words: tuple[Word, ...], index: int) -> int | None:
    syllables = words[index].syllables if words else ()
    return next((at for at, syllable in enumerate(syllables) if syllable.stress.heard), None)


def _marked(word: Word, stressed: int) -> list[str]:
    return [
        phone.phone + (str(int(at == stressed)) if phone.phone in VOWELS else "")
        for at, syllable in enumerate(word.syllables)
        for phone in syllable.phones
    ]


def _vowel(syllable: Syllable) -> tuple[Seconds, Seconds] | None:
    spans = ((phone.start, phone.end) for phone in syllable.phones if phone.phone in VOWELS)
    return next(((start, end) for start, end in spans if end > start), None)
