"""Augmented copies of training utterances: other speakers, channels and lengths."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from engine.arrays import Samples
from engine.audio.recording import MARGIN_FRAMES
from engine.audio.timebase import FRAME_SAMPLES, frame_count
from engine.text.script import WrittenWord
from engine.training.data.flat_start import AlignedUtterance, PhoneSegmentation
from engine.training.data.perturbation import PERCENTS, convert_voice, generator_for, perturb_speed
from engine.training.data.utterances import FeatureCache, SpeechKind, Utterance

_CUTTING_PAUSE_FRAMES = 8
_EXCERPT_SHARE, _EXCERPTS = 0.35, 4
"""So many sentences give a few single words in place of their phrases. Lessons are full of single words."""
_FADE = np.linspace(0, 1, FRAME_SAMPLES // 2, dtype=np.float32)
_WORDS_IN_A_PHRASE = 5
_LEARNER_PERCENTS = (92, 108)
"""Learners' speed changes little, because their fluency ratings depend on it."""


def augmented_copies(
    utterance: Utterance, segmentation: PhoneSegmentation, cache: FeatureCache
) -> Iterator[AlignedUtterance]:
    """Copies of an utterance, with its phone boundaries rescaled. Unrated sentences are cut up."""
    samples, rng = utterance.samples(), generator_for(utterance.corpus, utterance.row.id, "speed")
    if utterance.kind == SpeechKind.SENTENCES and not utterance.is_learner:
        gives_words = rng.random() < _EXCERPT_SHARE and not utterance.held_out
        for part, sound, boundaries in (_words if gives_words else _phrases)(utterance, segmentation, rng):
            if sound.any():  # A misaligned word may lie in digital silence.
                yield _copy(part, boundaries, len(sound), perturb_speed(sound, rng), cache)
        return
    changed = perturb_speed(samples, rng, percents=_LEARNER_PERCENTS if utterance.is_learner else PERCENTS)
    yield _copy(utterance, segmentation, len(samples), changed, cache)
    if utterance.kind == SpeechKind.WORDS and not utterance.is_english:  # These have very few voices.
        converted = convert_voice(samples, generator_for(utterance.corpus, utterance.row.id, "voice"))
        yield _copy(utterance, segmentation, len(samples), converted, cache)


def joined_phrases(words: Sequence[AlignedUtterance], cache: FeatureCache) -> Iterator[AlignedUtterance]:
    """Quick phrases spliced from one speaker's isolated words, for languages that have no sentences."""
    by_speaker = defaultdict(list)
    for utterance, segmentation in words:
        by_speaker[utterance.row.language, utterance.speaker].append((utterance, segmentation))
    for key, spoken in by_speaker.items():
        rng = generator_for(key)
        order = rng.permutation(len(spoken))
        for start in range(0, len(order) - _WORDS_IN_A_PHRASE + 1, _WORDS_IN_A_PHRASE):
            chosen = [spoken[int(index)] for index in order[start : start + _WORDS_IN_A_PHRASE]]
            phrase, sound, boundaries = _spliced([(word, timing, slice(None)) for word, timing in chosen])
            yield _copy(
                phrase, boundaries, len(sound), convert_voice(sound, rng, durations=(0.55, 0.8)), cache
            )


_Part = tuple[Utterance, Samples, PhoneSegmentation]


def _phrases(utterance: Utterance, segmentation: PhoneSegmentation, _: Generator) -> Iterator[_Part]:
    samples, script, count = utterance.samples(), utterance.script(), len(segmentation.words)
    starts, ends = ([int(edges[side]) for edges in segmentation.edges] for side in (0, -1))
    pauses = [index for index in range(1, count) if starts[index] - ends[index - 1] >= _CUTTING_PAUSE_FRAMES]
    for first, last in pairwise([0, *pauses, count]):
        start = max(starts[first] - MARGIN_FRAMES, ends[first - 1] + 2) if first else 0
        end = min(ends[last - 1] + MARGIN_FRAMES, starts[last] - 2) if last < count else segmentation.frames
        edges = [word - start for word in segmentation.edges[first:last]]
        yield (
            replace(utterance, transcript=replace(script, words=script.words[first:last])),
            samples[start * FRAME_SAMPLES : end * FRAME_SAMPLES],
            PhoneSegmentation(segmentation.words[first:last], edges, end - start),
        )


def _words(utterance: Utterance, segmentation: PhoneSegmentation, rng: Generator) -> Iterator[_Part]:
    """The most slowly spoken words, which are the most like words said alone."""
    frames = np.array([edges[-1] - edges[0] for edges in segmentation.edges])
    sizes = np.array([len(word) for word in segmentation.words])
    slowness = frames / (sizes + 2) * rng.uniform(0.7, 1.3, len(sizes))
    for index in np.argsort(-slowness)[:_EXCERPTS].tolist():
        yield _spliced([(utterance, segmentation, slice(index, index + 1))])


def _spliced(pieces: Sequence[tuple[Utterance, PhoneSegmentation, slice]]) -> _Part:
    """Runs of words, cut at their boundaries and joined, with silence at either end."""
    words: list[WrittenWord] = []
    sounds, codes, edges, at = [], [], [], MARGIN_FRAMES
    for utterance, segmentation, run in pieces:
        start, end = int(segmentation.edges[run][0][0]), int(segmentation.edges[run][-1][-1])
        sound = utterance.samples()[start * FRAME_SAMPLES : end * FRAME_SAMPLES]
        sound[: len(_FADE)] *= _FADE
        sound[-len(_FADE) :] *= _FADE[::-1]
        sounds.append(sound)
        words += utterance.script().words[run]
        codes += segmentation.words[run]
        edges += [word - start + at for word in segmentation.edges[run]]
        at += end - start
    first = pieces[0][0]
    return (
        replace(first, transcript=replace(first.script(), words=tuple(words))),
        np.pad(np.concatenate(sounds), MARGIN_FRAMES * FRAME_SAMPLES),
        PhoneSegmentation(codes, edges, at + MARGIN_FRAMES),
    )


def _copy(
    utterance: Utterance, segmentation: PhoneSegmentation, length: int, changed: Samples, cache: FeatureCache
) -> AlignedUtterance:
    """`length` is the number of samples that `changed` was made from."""
    frames = frame_count(len(changed))
    edges = [
        np.minimum(np.rint(word * len(changed) / length).astype(np.int64), frames)
        for word in segmentation.edges
    ]
    copy = replace(utterance, stem=cache.store(changed), augmented=True)
    return copy, PhoneSegmentation(segmentation.words, edges, frames)
