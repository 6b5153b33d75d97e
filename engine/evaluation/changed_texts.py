"""Error detection probes. Each creates a known error by editing a recording's text, not its audio."""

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
class SwapSite:
    """A correctly spoken word: its index, its phones with stress digits, and its possible swaps."""

    index: int
    phones: tuple[str, ...]
    swaps: Sequence[Swap]


def swap_probe(context: ProbeContext) -> Iterator[Observation]:
    """Detection and diagnosis of swaps, one word at a time.

    Swaps are drawn from three pools: near swaps, all swaps, and swaps in words of several syllables. The last
    pool counts only towards diagnosis.
    """
    places = list(swap_sites(context))
    near = [SwapSite(at.index, at.phones, [swap for swap in at.swaps if swap.is_near]) for at in places]
    long = [at for at in places if sum(phone[-1].isdigit() for phone in at.phones) > 1]
    for measure, pool in ((_NEAR, near), (_ANY, places), (None, long)):
        pool = [place for place in pool if place.swaps]
        for choice in context.rng.permutation(len(pool))[: context.edit_count]:
            swap = pool[choice].swaps[context.rng.integers(len(pool[choice].swaps))]
            word = _assess_swap(context, pool[choice], swap)
            if measure:
                yield measure, word is not None and is_flagged(word)
            if word and is_flagged(word):
                yield from _diagnosis(word, swap)


def miscue_probe(context: ProbeContext) -> Iterator[Observation]:
    """Detection of omissions (a word is added to the text) and insertions (a word is removed from it)."""
    words = _words(context)
    for _ in range(context.edit_count):
        others = [word.text for word in read_text(context.other_text()).words]
        added, at = others[context.rng.integers(len(others))], int(context.rng.integers(len(words) + 1))
        # Of two equal neighbours, either could be reported as omitted.
        if added.lower() not in (word.text.lower() for word in words[max(0, at - 1) : at + 1]):
            offset = words[at].offset if at < len(words) else len(context.row.text)
            result = context.assess_text(f"{context.row.text[:offset]} {added} {context.row.text[offset:]}")
            yield _OMITTED, bool(result.words) and result.words[at].verdict == "omitted"
        if len(words) > 1:
            at = int(context.rng.integers(len(words)))
            result = context.assess_text(_replace_word(context, words[at], ""))
            yield _INSERTED, any(insertion.before_word == at for insertion in result.insertions)


def wrong_text_probe(context: ProbeContext) -> Iterator[Observation]:
    """Rejection of another sentence's text, and false rejection of the right text."""
    yield _OTHER_TEXT, context.assess_text(context.other_text()).status == "wrong_text"
    yield _REFUSED, context.result.status != "scored"


def _words(context: ProbeContext) -> tuple[WrittenWord, ...]:
    return read_text(context.row.text, language=context.row.language).words


def _replace_word(context: ProbeContext, word: WrittenWord, other: str) -> str:
    return context.row.text[: word.offset] + other + context.row.text[word.offset + len(word.text) :]


def swap_sites(context: ProbeContext) -> Iterator[SwapSite]:
    """The words whose spoken phones are known.

    A native is assumed to say the dictionary's first pronunciation. A learner's word is used only if the
    experts rated all its phones correct.
    """
    annotations = context.row.fields.get("words")
    for index, word in enumerate(_words(context)):
        if annotations and min(annotations[index].get("phone_accuracy") or [0]) < 2:
            continue
        if said := [tuple(annotations[index]["phones"])] if annotations else look_up(word.text):
            accepted = {tuple(map(strip_stress, phones)) for phones in said}
            # A swap is no error if the two words share a pronunciation.
            true_errors = [
                swap
                for swap in substitution_swaps(tuple(map(strip_stress, said[0])))
                if accepted.isdisjoint(tuple(map(strip_stress, phones)) for phones in look_up(swap.word))
            ]
            yield SwapSite(index, said[0], true_errors)


def _assess_swap(context: ProbeContext, place: SwapSite, swap: Swap) -> Word | None:
    """The result for the swapped word, or None if the recording is refused."""
    phones = None
    if context.row.phones:
        phones, changed = list(context.row.phones), list(place.phones)
        changed[swap.position] = changed[swap.position].replace(swap.said, swap.expected)
        phones[place.index] = tuple(changed)
    result = context.assess_text(_replace_word(context, _words(context)[place.index], swap.word), phones)
    return result.words[place.index] if result.words else None


def _diagnosis(word: Word, swap: Swap) -> Iterator[Observation]:
    """Whether a flagged word's result names the spoken phone, and blames only its phone and syllable."""
    phones = [(syllable, phone) for syllable in word.syllables for phone in syllable.phones]
    changed, phone = phones[min(swap.position, len(phones) - 1)]
    yield _DIAGNOSED, phone.heard == swap.said
    for _, other in phones:
        if other is not phone:
            yield _OTHER_PHONES_GOOD, other.score >= GOOD_FROM
    if others := [syllable for syllable in word.syllables if syllable is not changed]:
        yield _LOCALISED, all(other.score > changed.score and other.verdict != "wrong" for other in others)
