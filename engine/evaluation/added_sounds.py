"""Added sound probes: real speech against a shorter word, and synthetic speech with an added vowel."""

from collections.abc import Iterator
from dataclasses import replace

from engine.assessor import Assessor
from engine.audio.playback import encode_wav
from engine.downloads import ModelFolder
from engine.evaluation.changed_texts import swap_sites
from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric
from engine.result import Word
from engine.synthesis.voices import synthesise_many, voices_for
from engine.text.cmu_dictionary import look_up
from engine.text.frontend import read_text
from engine.text.phones import VOWELS, strip_stress
from engine.training.data.swaps import shorter_words

_NOT_GOOD = ProbeMetric("A word with an added consonant is not good")
_NAMED = ProbeMetric("Of those, the consonant is named")
_FALSE_ALARMS = ProbeMetric("Words with an added sound, as read")

_ADDED_VOWELS = {
    "school": "eschool", "stop": "estop", "speak": "espeak", "street": "estreet", "small": "esmall",
    "Spain": "espain", "walked": "walkid", "looked": "lookid", "jumped": "jumpid", "washed": "washid",
    "played": "playid", "big": "bigga", "dog": "dogga", "bed": "bedda", "cup": "cuppa", "milk": "milka",
    "please": "puhleez", "blue": "buhloo", "green": "guhreen", "film": "fillum",
}  # fmt: skip
"""A word, and a spelling that makes a voice add a vowel to it."""
_CARRIERS = ("{}.", "Now say {}.", "The word {} comes next.")


def added_consonant_probe(context: ProbeContext) -> Iterator[Observation]:
    """Replaces a word of the text by a word of the dictionary that lacks one of its consonants."""
    yield from ((_FALSE_ALARMS, bool(_added(word))) for word in context.result.words)
    script, choices = context.script, []
    for site in swap_sites(context):
        phones = tuple(map(strip_stress, site.phones))
        right = {each.phones for each in script.words[site.index].pronunciations}
        for word, said in shorter_words(phones):
            if right.isdisjoint(tuple(map(strip_stress, each)) for each in look_up(word)):
                choices.append((site.index, word, said))
    for choice in context.rng.permutation(len(choices))[: context.edit_count]:
        index, shorter, said = choices[choice]
        words = list(script.words)
        words[index] = replace(
            words[index], text=shorter, pronunciations=read_text(shorter).words[0].pronunciations
        )
        result = context.assess_script(replace(script, words=tuple(words)))
        caught = bool(result.words) and result.words[index].verdict != "good"
        yield _NOT_GOOD, caught
        if caught:
            yield _NAMED, said in _added(result.words[index])


def added_vowel_figures(assessor: Assessor, models: ModelFolder) -> Iterator[Figure]:
    cases = [(carrier, word) for carrier in _CARRIERS for word in _ADDED_VOWELS]
    outcomes = []
    for voice in voices_for("en"):
        texts = [carrier.format(_ADDED_VOWELS[word]) for carrier, word in cases]
        for (carrier, word), sound in zip(
            cases, synthesise_many(texts, voice=voice, models=models), strict=True
        ):
            found = assessor.assess(encode_wav(sound), carrier.format(word)).words
            said = next((each for each in found if each.text == word), None)
            outcomes.append(
                (word, bool(said and said.verdict != "good"), bool(said and VOWELS & {*_added(said)}))
            )
    words, caught, _ = zip(*outcomes, strict=True)
    data = "Piper's two American voices"
    yield bootstrap_figure(
        "A word with an added vowel is not good", data, mean, words, caught, unit="percent"
    )
    named = [(word, is_named) for word, is_caught, is_named in outcomes if is_caught]
    columns = list(zip(*named, strict=True)) or [(), ()]
    yield bootstrap_figure("Of those, a vowel is named", data, mean, *columns, unit="percent")


def _added(word: Word) -> list[str | None]:
    return [sound.heard for syllable in word.syllables for sound in syllable.added]
