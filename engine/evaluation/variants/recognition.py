"""Recognising words among their dictionary neighbours, with pronunciations learned from wrong guesses."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.acoustic.codes import CODE_COUNT, IS_VOWEL
from engine.arrays import Flags
from engine.errors import Refusal
from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.manifest import read_manifest
from engine.text.cmu_dictionary import look_up
from engine.variants.ctc_likelihood import WordPosteriorBatch, WordPosteriors
from engine.variants.decoder import VariantDecoder
from engine.variants.mce_selection import MOST_LEARNED, Lexicon, pool_candidates, select_variants
from engine.variants.model import VariantModel
from engine.variants.phone_warping import PhoneCodes, PhoneWarp, codes_of
from engine.variants.trie import PronunciationTrie
from engine.variants.word_segment import WordSegment, copy_stress

NEIGHBOURS = 1000
_SEEDS = 3
"""The figures pool this many draws of the wrong phones."""
_GUESSES, _LEARNED = "the guesses", "variants chosen by least error"


class IsolatedWord(NamedTuple):
    word: str
    speaker: str
    excerpt: WordPosteriors


def load_isolated_words(manifest: Path, listener: VariantDecoder, cache: Path) -> list[IsolatedWord]:
    """A clip with no speech stays in, as one frame of silence that no lexicon gets right."""
    rows = list(read_manifest(manifest))
    if not cache.is_file():
        heard = {}
        for row in rows:
            try:
                heard[row.id] = listener.recogniser.recognise(listener.listen(row.audio)[1].encoding).spikes
            except Refusal:
                heard[row.id] = np.where(np.arange(CODE_COUNT), -np.inf, 0).astype(np.float32)[None]
        cache.parent.mkdir(parents=True, exist_ok=True)
        np.savez(cache, allow_pickle=False, **heard)
    with np.load(cache) as stored:
        return [IsolatedWord(row.text, row.fields["speaker"], WordPosteriors(stored[row.id])) for row in rows]


def corrupt_pronunciation(codes: PhoneCodes, taken: Collection[PhoneCodes], random: Generator) -> PhoneCodes:
    """One phone becomes any other vowel or consonant, whatever the rules say. It makes none of `taken`."""
    while True:
        place, other = int(random.integers(len(codes))), int(random.integers(1, CODE_COUNT))
        guess = (*codes[:place], other, *codes[place + 1 :])
        if IS_VOWEL[other] == IS_VOWEL[codes[place]] and guess != codes and guess not in taken:
            return guess


def recognition_figures(
    train: Sequence[IsolatedWord],
    test: Sequence[IsolatedWord],
    index: PronunciationTrie,
    knowledge: VariantModel,
) -> Iterator[Figure]:
    true = {word: list(map(codes_of, look_up(word))) for word in sorted({each.word for each in train})}
    neighbours = _neighbours(true, index, knowledge.warp)
    taken = set(chain(*true.values(), *neighbours.values()))
    exam = _RecognitionTest(test, neighbours)
    errors, sizes = defaultdict[str, list[bool]](list), defaultdict[str, list[int]](list)
    for random in map(np.random.default_rng, range(_SEEDS)):
        guesses = {word: [corrupt_pronunciation(listed[0], taken, random)] for word, listed in true.items()}
        sayings = [_decode_word(each, guesses[each.word][0], knowledge) for each in train]
        pools = {
            word: pool_candidates(each.candidates for each in sayings if each.word == word) for word in true
        }
        for name, lexicon in (
            (_GUESSES, guesses),
            (_LEARNED, select_variants(guesses | neighbours, sayings, pools, guesses=guesses)),
            ("variants chosen by frequency", _most_frequent(sayings)),
            ("the true dictionary", true),
        ):
            errors[name] += exam.errors(lexicon).tolist()
            sizes[name] += map(len, lexicon.values())
    speakers, data = [each.speaker for each in test] * _SEEDS, f"commands, {_SEEDS} draws of guesses"
    for name in errors:
        title = f"Errors among {len(neighbours):,} neighbours, with {name}, {np.mean(sizes[name]):.2f} a word"
        yield bootstrap_figure(title, data, mean, speakers, errors[name], unit="percent")
    yield bootstrap_figure(
        f"Errors with {_LEARNED}, against those with {_GUESSES}",
        data,
        lambda learned, guessed: learned.sum() / guessed.sum(),
        speakers,
        errors[_LEARNED],
        errors[_GUESSES],
        unit="times",
    )


class _RecognitionTest:
    def __init__(self, spoken: Sequence[IsolatedWord], neighbours: Lexicon) -> None:
        self._excerpts = WordPosteriorBatch.of([each.excerpt for each in spoken])
        self._words = np.array([each.word for each in spoken])
        self._neighbours = np.max(
            [self._excerpts.log_likelihoods(codes) for codes in chain(*neighbours.values())], axis=0
        )

    def errors(self, lexicon: Lexicon) -> Flags:
        """A tie is an error."""
        own, rival = np.full(len(self._words), -np.inf), self._neighbours
        for word, listed in lexicon.items():
            fit = np.max([self._excerpts.log_likelihoods(codes) for codes in listed], axis=0)
            own = np.where(self._words == word, fit, own)
            rival = np.where(self._words == word, rival, np.maximum(rival, fit))
        errors: Flags = own <= rival
        return errors


def _neighbours(true: Lexicon, index: PronunciationTrie, warp: PhoneWarp) -> dict[str, Sequence[PhoneCodes]]:
    """Each word's nearest, then each word's next nearest, and so on, leaving out homophones."""
    found = (index.nearest(listed[0], warp, within=warp.indel, most=NEIGHBOURS) for listed in true.values())
    own, neighbours = set(chain(*true.values())), dict[str, Sequence[PhoneCodes]]()
    for near in filter(None, chain(*zip_longest(*found))):
        if len(neighbours) < NEIGHBOURS and near.codes not in own and near.word not in true:
            neighbours.setdefault(near.word, [near.codes])
    return neighbours


def _decode_word(spoken: IsolatedWord, guess: PhoneCodes, knowledge: VariantModel) -> WordSegment:
    return WordSegment.of(
        spoken.word, spoken.excerpt, [copy_stress(guess, ())], knowledge.rules, guessed=True
    )


def _most_frequent(sayings: Sequence[WordSegment]) -> Lexicon:
    counts = defaultdict[str, Counter[PhoneCodes]](Counter)
    for saying in sayings:
        counts[saying.word].update(saying.candidates[:1])
    return {word: [codes for codes, _ in found.most_common(MOST_LEARNED)] for word, found in counts.items()}
