"""The scoring model's input features for each expected phone."""

from dataclasses import dataclass

import numpy as np

from engine.acoustic.alignment import ForcedAlignment
from engine.acoustic.codes import BLANK, IS_VOWEL
from engine.acoustic.features import ProsodyFeatures, UtteranceFeatures, span_maxima, span_means
from engine.acoustic.recogniser import Posteriorgram
from engine.arrays import Frames, Integers
from engine.scoring.phone.added_sounds import Gaps
from engine.scoring.phone.evidence import GopEvidence
from engine.text.script import Script

POOLED_LAYERS = (3, 4, 5, 6)
_LOG_FLOOR = -15.0
_LOG_SCALE = 5.0


@dataclass(frozen=True)
class PhoneFeatures:
    """One row for each phone of a `ForcedAlignment`. The field names are the ONNX model's input names.

    `sounds` holds GOP, purity and position features, `delivery` duration and prosody features, and `pooled`
    the mean encoder frames. `word` is the index among the spoken words.
    """

    codes: Integers
    word: Integers
    sounds: Frames
    delivery: Frames
    pooled: Frames


def phone_features(utterance: UtteranceFeatures, evidence: GopEvidence, gaps: Gaps) -> PhoneFeatures:
    posteriorgram, alignment, script = evidence.views[0], evidence.alignment, evidence.script
    word = evidence.word_of_phone
    return PhoneFeatures(
        codes=alignment.codes,
        word=word,
        sounds=np.hstack(
            [
                _gop_features(posteriorgram, alignment),
                _multilingual_features(evidence, gaps),
                _purity_features(posteriorgram, alignment),
                _position_features(alignment, word),
            ],
            dtype=np.float32,
        ),
        delivery=np.hstack(
            [_duration_features(alignment, script), _prosody_features(utterance.prosody, alignment)],
            dtype=np.float32,
        ),
        pooled=np.hstack([span_means(utterance.encoding[layer], alignment.spans) for layer in POOLED_LAYERS]),
    )


def _gop_features(posteriorgram: Posteriorgram, alignment: ForcedAlignment) -> Frames:
    rows, codes = np.arange(len(alignment.codes)), alignment.codes
    posteriors = np.maximum(alignment.posteriors, _LOG_FLOOR)
    by_frames = np.maximum(
        np.log(span_means(np.exp(posteriorgram.framewise), alignment.spans) + 1e-9), _LOG_FLOOR
    )
    logs = []
    for view in (posteriors, by_frames):
        rivals = view.copy()
        rivals[rows, codes] = _LOG_FLOOR
        own = view[rows, codes]
        logs += [
            own,
            rivals.max(axis=1),
            view.max(axis=1) * _LOG_SCALE,
            np.append(0, own[:-1]),
            np.append(own[1:], 0),
        ]
    logs += [posteriors[:, BLANK], np.maximum(alignment.likelihoods.max(axis=1), _LOG_FLOOR)]
    return np.column_stack(
        [
            np.column_stack(logs) / _LOG_SCALE,
            np.exp(logs[0]),
            np.exp(logs[5]),
            np.log(np.diff(alignment.spans)[:, 0] / 4),
            np.maximum(posteriors, -10) / _LOG_SCALE + 2,
            np.sqrt(np.exp(by_frames)),
        ]
    )


def _multilingual_features(evidence: GopEvidence, gaps: Gaps) -> Frames:
    """GOP by the recogniser that learned from natives only, and the evidence of added sounds."""
    scores, added = evidence.scores[-1], np.full((len(evidence.alignment.codes), 2), -10.0)
    for side, rows in enumerate(gaps.sides.T):
        added[rows[rows >= 0], side] = gaps.ratios[rows >= 0]
    own = np.hstack([evidence.own(each) for each in scores])
    foreign = scores.ctc[:, evidence.inventory.own_count :].max(axis=1)
    logs = np.column_stack([own, foreign, np.append(0, own[:-1, 0]), np.append(own[1:, 0], 0), added])
    return np.column_stack([logs / _LOG_SCALE, np.exp(own), np.exp(scores.peak / 2)])


def _purity_features(posteriorgram: Posteriorgram, alignment: ForcedAlignment) -> Frames:
    """Spike counts, entropy and posterior mass: whether a phone's frames hold only that phone."""
    rows, codes, (starts, ends) = np.arange(len(alignment.codes)), alignment.codes, alignment.spans.T
    spikes, spans = np.exp(posteriorgram.spikes), np.exp(posteriorgram.framewise)
    best = spikes.argmax(axis=1)
    onsets = (best != BLANK) & (np.diff(best, prepend=BLANK) != 0)
    entropy = -(spans * posteriorgram.framewise).sum(axis=1)
    tracks = span_means(np.column_stack([onsets.astype(np.float32), entropy]), alignment.spans)
    masses = span_means(spikes, alignment.spans) * (ends - starts)[:, None]
    own = masses[rows, codes]
    # A neighbour's spike often falls a frame inside this phone, and is no stray.
    for beside in (BLANK, codes, np.append(BLANK, codes[:-1]), np.append(codes[1:], BLANK)):
        masses[rows, beside] = 0
    return np.column_stack(
        [
            np.minimum(tracks[:, 0] * (ends - starts), 3) - 1,
            tracks[:, 1] - 1,
            np.log1p(own),
            np.log1p(masses.sum(axis=1)),
            span_maxima(spikes, alignment.spans + np.array([-1, 1]))[rows, codes],
            span_maxima(spans, alignment.spans)[rows, codes],
            np.sqrt(spans[starts, codes]),
            np.sqrt(spans[ends - 1, codes]),
        ]
    )


def _position_features(alignment: ForcedAlignment, word: Integers) -> Frames:
    stress = np.array(
        [
            syllable.stress
            for said in alignment.words
            for syllable in said.pronunciation.syllables
            for _ in syllable.phones
        ]
    )
    vowel = IS_VOWEL[alignment.codes]
    return np.column_stack(
        [
            np.diff(word, prepend=-1),
            np.diff(word, append=word[-1] + 1),
            np.log(np.bincount(word)[word] / 3),
            stress > 0,
            vowel & (stress > 0),
            vowel,
            np.append(False, vowel[:-1]),
            np.append(vowel[1:], False),
            np.append(False, np.diff(alignment.codes) == 0),
            np.append(np.diff(alignment.codes) == 0, False),
        ]
    )


def _duration_features(alignment: ForcedAlignment, script: Script) -> Frames:
    starts, ends = alignment.spans.T
    lengths, gaps = ends - starts, starts[1:] - ends[:-1]
    at_punctuation, after_extra, before_extra, recovered = np.zeros((4, len(starts)))
    interrupted = {extra.before_word for extra in alignment.insertions}
    for word in alignment.words:
        at_punctuation[word.phones.stop - 1] = script.words[word.index].ends_phrase
        after_extra[word.phones.start] = word.index in interrupted
        before_extra[word.phones.stop - 1] = word.index + 1 in interrupted
        recovered[word.phones] = word.recovered
    # The rated learners' texts have no punctuation, so a pause that it calls for is shortened here instead.
    gaps = np.where(at_punctuation[:-1], np.maximum(gaps - 40, 0), gaps)
    whole = [
        np.log(lengths.mean() / 5),
        np.log((lengths.sum() + gaps.sum()) / len(lengths) / 5),
        np.log(lengths).std(),
        gaps.sum() / (lengths.sum() + gaps.sum()) * 3,
        np.log1p(np.sort(gaps)[-1 - len(gaps) // 30 :].mean() / 10) if len(gaps) else 0,
        np.sum(gaps > 10) / len(alignment.words) * 3,
        np.log(min(len(lengths), 30) / 15),
    ]
    sizes = [word.phones.stop - word.phones.start for word in alignment.words]
    firsts = [word.phones.start for word in alignment.words]
    word_pace = np.log(np.add.reduceat(lengths, firsts) / sizes / lengths.mean())
    word_gaps = np.log1p(gaps[np.array(firsts[1:], np.int64) - 1] / 5)
    around_word = np.column_stack([word_pace, np.append(0, word_gaps), np.append(word_gaps, 0)])
    whole.append(word_pace.std())
    return np.column_stack(
        [
            np.repeat(around_word, sizes, axis=0),
            np.log(lengths / lengths.mean()),
            np.log1p(np.append(0, gaps) / 5),
            np.log1p(np.append(gaps, 0) / 5),
            after_extra,
            before_extra,
            recovered,
            np.tile(whole, (len(starts), 1)),
        ]
    )


def _prosody_features(prosody: ProsodyFeatures, alignment: ForcedAlignment) -> Frames:
    pitch_line = np.clip(prosody.pitch_line, -12, 12) / 4
    tracks = np.column_stack([pitch_line, prosody.voiced, np.maximum(prosody.decibels, -50) / 15 + 1])
    means = span_means(tracks, alignment.spans)
    starts, ends = alignment.spans.T
    return np.column_stack(
        [means, pitch_line[ends - 1] - pitch_line[starts], np.full(len(means), means[:, 0].std())]
    )
