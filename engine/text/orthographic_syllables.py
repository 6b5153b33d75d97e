"""Division of an English word's typed letters among its syllables, for display."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate

from engine.text.grapheme_alignment import phone_cuts, slices_between, spread_cuts
from engine.text.lexicon import fold
from engine.text.phones import Phones, nuclei, strip_stress
from engine.text.script import SpokenSyllable
from engine.text.spelling import align_spelling
from engine.text.syllabification import make_syllable, syllabify
from engine.text.tokens import graphemes, plain_form, typed_syllables


def syllabify_written_word(
    typed: str, spoken: Sequence[tuple[str, Phones]], *, is_british: bool
) -> tuple[SpokenSyllable, ...]:
    """The syllables of a written word, from the (word, phones) pairs that are spoken for it.

    They hold the typed letters where those spell what is spoken, and otherwise the spoken words' letters.
    """
    phones = tuple(phone for _, sounds in spoken for phone in sounds)
    if len(texts := typed_syllables(typed)) > 1:
        ends = list(accumulate(len(_spelling(text)) for text in texts))
        spans = align_spelling("".join(map(_spelling, texts)), [strip_stress(phone) for phone in phones])
        cuts = phone_cuts(spans, ends[:-1], nuclei(phones))
    else:
        texts, cuts = _spoken_syllables(spoken)
        texts = _as_typed(typed, texts) or texts
    return tuple(
        make_syllable(text, phones[part], is_british=is_british)
        for text, part in zip(texts, slices_between(cuts, len(phones)), strict=True)
    )


def has_same_letters(typed: str, reading: str) -> bool:
    """Whether two texts are equal apart from case, accents, spaces and punctuation."""
    return _spelling(typed) == _spelling(reading)


@lru_cache(maxsize=4096)
def _spelling(text: str) -> str:
    return "".join(filter(str.isalnum, fold(plain_form(text))))


def _spoken_syllables(spoken: Sequence[tuple[str, Phones]]) -> tuple[list[str], list[int]]:
    """The letters of each syllable of the spoken words, and the syllable boundaries in their phones."""
    texts: list[str] = []
    starts: list[int] = []
    position = 0
    for word, phones in spoken:
        letters = "doubleu" + _spelling(word[1:]) if word[0] == "W" else _spelling(word)
        letter_cuts, cuts = syllabify(letters, phones)
        if word[0].isupper() and not cuts:
            letters = word
        texts += [letters[part] for part in slices_between(letter_cuts, len(letters))]
        starts += [position + cut for cut in (0, *cuts)]
        position += len(phones)
    return texts, starts[1:]


def _as_typed(typed: str, texts: list[str]) -> list[str] | None:
    """The syllables `texts` in their typed form, or None if `typed` does not spell them.

    Punctuation and invisible characters stay with the letter before them.
    """
    letters = graphemes(typed)
    if len(letters) < len(texts) or not has_same_letters(typed, "".join(texts)):
        return None
    owners = [index for index, letter in enumerate(letters) for _ in _spelling(letter)]
    owners.append(len(letters))
    ends = accumulate(len(_spelling(text)) for text in texts[:-1])
    cuts = spread_cuts([owners[min(end, len(owners) - 1)] for end in ends], len(letters))
    return ["".join(letters[part]) for part in slices_between(cuts, len(letters))]
