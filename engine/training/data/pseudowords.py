"""Synthetic speech for languages with few real voices: eSpeak NG reads random phrases and made-up words.

A recogniser that hears only a thousand words learns the words. Made-up ones make it listen to the sounds.
"""

from collections.abc import Iterator, Sequence

from numpy.random import Generator

from engine.downloads import ModelFolder
from engine.synthesis.voices import espeak_voices
from engine.training.data.perturbation import generator_for
from engine.training.data.synthetic_words import synthesise_utterances
from engine.training.data.utterances import FeatureCache, Utterance

_WORDS_PER_TEXT = 25
"""Each voice says one phrase for so many words of the vocabulary, and half as many words alone."""
_MOST_TEXTS = 40
_PHRASE_WORDS = 5
_MADE_UP_SHARE = 0.6


def pseudoword_utterances(
    utterances: Sequence[Utterance], language: str, cache: FeatureCache, models: ModelFolder
) -> Iterator[Utterance]:
    """`utterances` are the real ones in `language`, whose words' syllables are recombined."""
    words = {
        word.text.lower(): [each.text.lower() for each in word.pronunciations[0].syllables]
        for utterance in utterances
        for word in utterance.script().words
        if word.text.isalpha()
    }
    vocabulary, rng = [words[word] for word in sorted(words)], generator_for(language)
    count = min(len(vocabulary) // _WORDS_PER_TEXT, _MOST_TEXTS)
    for speaker, voice in enumerate(espeak_voices(language)):
        sizes = [_PHRASE_WORDS] * count + [1] * (count // 2)
        texts = [" ".join(_word(vocabulary, rng) for _ in range(size)) for size in sizes]
        yield from synthesise_utterances(texts, voice, speaker, cache, models, language=language)


def _word(vocabulary: Sequence[list[str]], rng: Generator) -> str:
    first, second = (vocabulary[int(index)] for index in rng.integers(len(vocabulary), size=2))
    if rng.random() > _MADE_UP_SHARE or len(first) == 1:
        return "".join(first)
    return first[0] + "".join(second[-2:] if len(second) > 2 else second[-1:])
