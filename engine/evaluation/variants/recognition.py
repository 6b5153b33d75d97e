"""Isolated word recognition among dictionary neighbours, with pronunciations learned from speech.

Learning starts from simulated G2P errors ("guesses"), each with one wrong phone.
"""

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
"""The number of random draws of the guesses that the figures pool."""
_GUESSES, _LEARNED = "the guesses", "variants chosen by least error"


class IsolatedWord(NamedTuple):
    """A one-word recording, as its CTC log-posteriors."""

    word: str
    speaker: str
    posteriors: WordPosteriors


def load_isolated_words(manifest: Path, decoder: VariantDecoder, cache: Path) -> list[IsolatedWord]:
    """The recogniser's output for each row of a manifest, cached in the file `cache`.

    A clip without speech is kept as one blank frame, so it counts as an error for every lexicon.
    """
    rows = list(read_manifest(manifest))
    if not cache.is_file():
        posteriors = {}
        for row in rows:
            try:
                posteriors[row.id] = decoder.recogniser.recognise(
                    decoder.analyse(row.audio)[1].encoding
                ).spikes
            except Refusal:
                posteriors[row.id] = np.where(np.arange(CODE_COUNT), -np.inf, 0).astype(np.float32)[None]
        cache.parent.mkdir(parents=True, exist_ok=True)
        np.savez(cache, allow_pickle=False, **posteriors)
    with np.load(cache) as stored:
        return [IsolatedWord(row.text, row.fields["speaker"], WordPosteriors(stored[row.id])) for row in rows]


def corrupt_pronunciation(codes: PhoneCodes, excluded: Collection[PhoneCodes], rng: Generator) -> PhoneCodes:
    """Replace one random vowel by a vowel, or consonant by a consonant.

    The substitution rules are ignored, and the result is not in `excluded`.
    """
    while True:
        place, other = int(rng.integers(len(codes))), int(rng.integers(1, CODE_COUNT))
        guess = (*codes[:place], other, *codes[place + 1 :])
        if IS_VOWEL[other] == IS_VOWEL[codes[place]] and guess != codes and guess not in excluded:
            return guess


def recognition_figures(
    train: Sequence[IsolatedWord],
    test: Sequence[IsolatedWord],
    index: PronunciationTrie,
    model: VariantModel,
) -> Iterator[Figure]:
    """Word error rates with the guesses, with variants selected by MCE or frequency, and with CMUdict."""
    true = {word: list(map(codes_of, look_up(word))) for word in sorted({each.word for each in train})}
    neighbours = _neighbours(true, index, model.warp)
    excluded = set(chain(*true.values(), *neighbours.values()))
    recognition = _RecognitionTest(test, neighbours)
    errors, sizes = defaultdict[str, list[bool]](list), defaultdict[str, list[int]](list)
    for rng in map(np.random.default_rng, range(_SEEDS)):
        guesses = {
            word: [corrupt_pronunciation(pronunciations[0], excluded, rng)]
            for word, pronunciations in true.items()
        }
        segments = [_decode_word(each, guesses[each.word][0], model) for each in train]
        pools = {
            word: pool_candidates(each.candidates for each in segments if each.word == word) for word in true
        }
        for name, lexicon in (
            (_GUESSES, guesses),
            (_LEARNED, select_variants(guesses | neighbours, segments, pools, guesses=guesses)),
            ("variants chosen by frequency", _most_frequent(segments)),
            ("the true dictionary", true),
        ):
            errors[name] += recognition.errors(lexicon).tolist()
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
    """A test set of isolated words, with the best competing neighbour's score precomputed for each."""

    def __init__(self, spoken: Sequence[IsolatedWord], neighbours: Lexicon) -> None:
        self._posteriors = WordPosteriorBatch.of([each.posteriors for each in spoken])
        self._words = np.array([each.word for each in spoken])
        self._neighbours = np.max(
            [self._posteriors.log_likelihoods(codes) for codes in chain(*neighbours.values())], axis=0
        )

    def errors(self, lexicon: Lexicon) -> Flags:
        """For each recording, whether `lexicon` misrecognises it. A tie is an error."""
        own, rival = np.full(len(self._words), -np.inf), self._neighbours
        for word, pronunciations in lexicon.items():
            log_likelihood = np.max(
                [self._posteriors.log_likelihoods(codes) for codes in pronunciations], axis=0
            )
            own = np.where(self._words == word, log_likelihood, own)
            rival = np.where(self._words == word, rival, np.maximum(rival, log_likelihood))
        errors: Flags = own <= rival
        return errors


def _neighbours(true: Lexicon, index: PronunciationTrie, warp: PhoneWarp) -> dict[str, Sequence[PhoneCodes]]:
    """The competing vocabulary: the words' nearest dictionary neighbours in turn, without homophones."""
    found = (
        index.nearest(pronunciations[0], warp, within=warp.indel, most=NEIGHBOURS)
        for pronunciations in true.values()
    )
    own, neighbours = set(chain(*true.values())), dict[str, Sequence[PhoneCodes]]()
    for near in filter(None, chain(*zip_longest(*found))):
        if len(neighbours) < NEIGHBOURS and near.codes not in own and near.word not in true:
            neighbours.setdefault(near.word, [near.codes])
    return neighbours


def _decode_word(spoken: IsolatedWord, guess: PhoneCodes, model: VariantModel) -> WordSegment:
    return WordSegment.of(spoken.word, spoken.posteriors, [copy_stress(guess, ())], model.rules, guessed=True)


def _most_frequent(segments: Sequence[WordSegment]) -> Lexicon:
    """The frequency baseline: each word's most often decoded pronunciations."""
    counts = defaultdict[str, Counter[PhoneCodes]](Counter)
    for segment in segments:
        counts[segment.word].update(segment.candidates[:1])
    return {word: [codes for codes, _ in found.most_common(MOST_LEARNED)] for word, found in counts.items()}
