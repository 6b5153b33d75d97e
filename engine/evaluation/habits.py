"""Pattern probes: habits planted in natives' texts, and those found in accented readers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from engine.acoustic.inventory import inventory_of
from engine.evaluation.contrasts import with_phone
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric
from engine.result import Assessment, Word
from engine.text.script import Pronunciation

TYPICAL_HABITS = {
    "dutch": "Z:s DH:d AE:ɛ TH:t TH:s V:f D:t G:k B:p W:v UH:u JH:tʃ",
    "spanish": "Z:s DH:d OW:o OW:ɔ IH:i IY:ɪ V:b R:r AE:a TH:t TH:s EY:e AH:a AA:o SH:tʃ NG:n",
    "french": "OW:o OW:ɔ DH:d DH:z R:ʁ R:r R:w TH:s TH:f TH:t IH:i IY:ɪ HH: EY:e AE:a",
    "arabic": "R:r ER:r IH:i EY:e EY:ɛ P:b V:f DH:z DH:d TH:s TH:t OW:o OW:ɔ",
    "cantonese": "Z:s DH:d AE:ɛ TH:f TH:s TH:t V:f V:w R:w R:l N:l IH:i IY:ɪ L: D:t G:k",
}
"""For each first language, `phone:heard_ipa` as teaching handbooks describe its accent. Model-compiled."""
_WEAK_BELOW, _STRONG_ABOVE = 3, 5.5
"""On the listeners' scale of native likeness, from 1 to 7."""
_FEWEST_TOKENS = 3
_SHORTEST_TEXT = 40

_ANY = ProbeMetric("Readings with any pattern")
_PLANTED = ProbeMetric("A planted habit is the first pattern")


def native_habit_probe(context: ProbeContext) -> Iterator[Observation]:
    """Changes all of one phone in the pronunciations that a native was heard to use."""
    result, script = context.result, context.script
    if len(script.words) < _SHORTEST_TEXT or not result.words:
        return
    yield _ANY, bool(result.patterns)
    heard = [
        _pronunciation(word, written.pronunciations)
        for word, written in zip(result.words, script.words, strict=True)
    ]
    counts = Counter(phone for each in heard for phone in each.phones)
    pairs = [pair for pair in inventory_of("en").near_pairs if counts[pair[1]] >= _FEWEST_TOKENS]
    for choice in context.rng.permutation(len(pairs))[:2]:
        expected, said = pairs[choice]
        words = []
        for written, each in zip(script.words, heard, strict=True):
            for at in (at for at, phone in enumerate(each.phones) if phone == said):
                each = with_phone(each, at, expected)
            words.append(replace(written, pronunciations=(each,)))
        patterns = context.assess_script(replace(script, words=tuple(words))).patterns
        yield _PLANTED, bool(patterns) and (patterns[0].phone, patterns[0].heard) == (expected, said)


def accent_habit_probe(context: ProbeContext) -> Iterator[Observation]:
    fields, result = context.row.fields, context.result
    if typical := TYPICAL_HABITS.get(fields.get("l1", "")):
        found = any(f"{each.phone}:{each.heard_ipa}" in typical.split() for each in result.patterns[:3])
        yield (
            ProbeMetric(f"{fields['l1'].title()} readers with a typical pattern among the first three"),
            found,
        )
    rating = fields.get("native_likeness")
    if rating and not _WEAK_BELOW <= rating <= _STRONG_ABOVE:
        readers = f"under {_WEAK_BELOW}" if rating < _WEAK_BELOW else f"over {_STRONG_ABOVE}"
        metric = ProbeMetric(f"Words that are not good or are in a pattern, readers rated {readers} of 7")
        yield from ((metric, is_shown) for is_shown in _shown_words(result))


def _shown_words(result: Assessment) -> list[bool]:
    in_patterns = {index for pattern in result.patterns for index in pattern.words}
    return [word.verdict != "good" or index in in_patterns for index, word in enumerate(result.words)]


def _pronunciation(word: Word, accepted: tuple[Pronunciation, ...]) -> Pronunciation:
    phones = tuple(phone.phone for syllable in word.syllables for phone in syllable.phones)
    return next((each for each in accepted if each.phones == phones), accepted[0])
