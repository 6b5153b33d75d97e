"""Whether known errors are caught. Each is made by changing the text of a recording, never its sound."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric, is_flagged
from engine.result import GOOD_FROM, Word
from engine.text.cmu_dictionary import look_up
from engine.text.frontend import read_text
from engine.text.phones import strip_stress
from engine.text.script import WrittenWord
from engine.training.data.swaps import Swap, substitution_swaps

_NEAR = ProbeMetric("Near swaps flagged")
_ANY = ProbeMetric("Swaps of any kind flagged")
_DIAGNOSED = ProbeMetric("Flagged swaps that name the sound really said")
_LOCALISED = ProbeMetric("Flagged swaps where the changed syllable scores lowest and no other is wrong")
_OTHER_PHONES_GOOD = ProbeMetric("Other phones of a flagged swap's word that stay good")
_OMITTED = ProbeMetric("A word added to the text is omitted")
_INSERTED = ProbeMetric("A word taken out of the text is an insertion")
_OTHER_TEXT = ProbeMetric("Another sentence's text gives wrong_text")
_REFUSED = ProbeMetric("The right text is refused")


@dataclass(frozen=True)
class _SwapSite:
    """A word that was said well, as `phones` with stress digits, and what it can be swapped for."""

    index: int
    phones: tuple[str, ...]
    swaps: Sequence[Swap]


def swap_probe(trial: ProbeContext) -> Iterator[Observation]:
    """Near swaps, swaps of any kind, and swaps in words of several syllables: one word at a time."""
    places = list(_swap_sites(trial))
    near = [_SwapSite(at.index, at.phones, [swap for swap in at.swaps if swap.is_near]) for at in places]
    long = [at for at in places if sum(phone[-1].isdigit() for phone in at.phones) > 1]
    for measure, pool in ((_NEAR, near), (_ANY, places), (None, long)):
        pool = [place for place in pool if place.swaps]
        for choice in trial.rng.permutation(len(pool))[: trial.draws]:
            swap = pool[choice].swaps[trial.rng.integers(len(pool[choice].swaps))]
            word = _assess_swap(trial, pool[choice], swap)
            if measure:
                yield measure, word is not None and is_flagged(word)
            if word and is_flagged(word):
                yield from _diagnosis(word, swap)


def miscue_probe(trial: ProbeContext) -> Iterator[Observation]:
    words = _words(trial)
    for _ in range(trial.draws):
        others = [word.text for word in read_text(trial.other_text()).words]
        added, at = others[trial.rng.integers(len(others))], int(trial.rng.integers(len(words) + 1))
        # Beside its twin, either word could be called the omitted one.
        if added.lower() not in (word.text.lower() for word in words[max(0, at - 1) : at + 1]):
            offset = words[at].offset if at < len(words) else len(trial.row.text)
            result = trial.against(f"{trial.row.text[:offset]} {added} {trial.row.text[offset:]}")
            yield _OMITTED, bool(result.words) and result.words[at].verdict == "omitted"
        if len(words) > 1:
            at = int(trial.rng.integers(len(words)))
            result = trial.against(_replace_word(trial, words[at], ""))
            yield _INSERTED, any(insertion.before_word == at for insertion in result.insertions)


def wrong_text_probe(trial: ProbeContext) -> Iterator[Observation]:
    yield _OTHER_TEXT, trial.against(trial.other_text()).status == "wrong_text"
    yield _REFUSED, trial.result.status != "scored"


def _words(trial: ProbeContext) -> tuple[WrittenWord, ...]:
    return read_text(trial.row.text, language=trial.row.language).words


def _replace_word(trial: ProbeContext, word: WrittenWord, other: str) -> str:
    return trial.row.text[: word.offset] + other + trial.row.text[word.offset + len(word.text) :]


def _swap_sites(trial: ProbeContext) -> Iterator[_SwapSite]:
    """A native is taken to say the dictionary's first reading; a learner, what was marked as right."""
    marked = trial.row.fields.get("words")
    for index, word in enumerate(_words(trial)):
        if marked and min(marked[index].get("phone_accuracy") or [0]) < 2:
            continue
        if said := [tuple(marked[index]["phones"])] if marked else look_up(word.text):
            right = {tuple(map(strip_stress, phones)) for phones in said}
            # Where the two words share a reading, the swap is no error.
            errors = [
                swap
                for swap in substitution_swaps(tuple(map(strip_stress, said[0])))
                if right.isdisjoint(tuple(map(strip_stress, phones)) for phones in look_up(swap.word))
            ]
            yield _SwapSite(index, said[0], errors)


def _assess_swap(trial: ProbeContext, place: _SwapSite, swap: Swap) -> Word | None:
    phones = None
    if trial.row.phones:
        phones, changed = list(trial.row.phones), list(place.phones)
        changed[swap.position] = changed[swap.position].replace(swap.said, swap.expected)
        phones[place.index] = tuple(changed)
    result = trial.against(_replace_word(trial, _words(trial)[place.index], swap.word), phones)
    return result.words[place.index] if result.words else None


def _diagnosis(word: Word, swap: Swap) -> Iterator[Observation]:
    phones = [(syllable, phone) for syllable in word.syllables for phone in syllable.phones]
    changed, phone = phones[min(swap.position, len(phones) - 1)]
    yield _DIAGNOSED, phone.heard == swap.said
    for _, other in phones:
        if other is not phone:
            yield _OTHER_PHONES_GOOD, other.score >= GOOD_FROM
    if others := [syllable for syllable in word.syllables if syllable is not changed]:
        yield _LOCALISED, all(other.score > changed.score and other.verdict != "wrong" for other in others)
