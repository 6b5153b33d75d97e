"""Added sounds (epenthesis): a phone that was said between two expected ones, or at a word's edge."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.acoustic.alignment import InsertedSpeech
from engine.acoustic.codes import BLANK
from engine.acoustic.features import span_maxima, span_means
from engine.acoustic.gop import gop_log_likelihoods
from engine.acoustic.runtime import open_model
from engine.acoustic.units import Manner
from engine.arrays import Floats, Frames, Integers
from engine.scoring.phone.evidence import LOG_FLOOR, GopEvidence

ADDED_SOUNDS_FILE = "added_sounds.onnx"

_PAUSE_FRAMES = 8
"""Words that are further apart each have an edge of their own."""
_EDGE_FRAMES = 14
"""How far beyond a word's first or last spike an added sound may lie."""
_TOUCHING_FRAMES = 3
_ONSET_MARGIN = 0.2
"""How much likelier than the next phone an added sound must be to begin a word, to belong to that word."""


@dataclass(frozen=True)
class Gaps:
    """The places between phones. For each: the rows on its `sides` (-1 for none), and its likeliest added
    sound's code, frames, log-likelihood ratio and features."""

    sides: Integers
    codes: Integers
    spans: Integers
    ratios: Floats
    features: Frames


@dataclass(frozen=True)
class AddedPhone:
    """The sound `code` in the spoken word number `word`, before its phone number `before_phone`."""

    word: int
    before_phone: int
    code: int
    start: int
    end: int
    log_odds: float


class AddedSoundDetector:
    def __init__(self, weights: Path) -> None:
        self._session = open_model(weights / ADDED_SOUNDS_FILE, threads=1)

    def log_odds(self, features: Frames) -> Floats:
        odds: Floats = self._session.run(None, {"gaps": features})[0]
        return odds

    def detect(
        self, evidence: GopEvidence, gaps: Gaps, threshold: float
    ) -> tuple[list[AddedPhone], list[InsertedSpeech]]:
        """The added sounds, with log-odds above `threshold`, and the insertions that remain extra words."""
        odds, added, insertions = self.log_odds(gaps.features) - threshold, [], []
        for insertion in evidence.alignment.insertions:
            code, span = int(insertion.codes[0]), [insertion.start, insertion.end]
            sides = _touched_rows(evidence, insertion)
            if len(insertion.codes) > 1 or max(sides) < 0 or _is_word(evidence, sides, code, span):
                insertions.append(insertion)
            else:
                added.append(_placed(evidence, sides, code, span, 0))
        # A sound between a word and a false start or a filler is part of those.
        interrupted = np.searchsorted(evidence.alignment.spans[:, 0], [each.start for each in insertions])
        is_beside = np.isin(gaps.sides[:, 1], interrupted) | np.isin(gaps.sides[:, 0] + 1, interrupted) & (
            gaps.sides[:, 0] >= 0
        )
        for gap in np.flatnonzero((odds > 0) & ~is_beside):
            sides, code, span = gaps.sides[gap].tolist(), int(gaps.codes[gap]), gaps.spans[gap].tolist()
            if not _is_word(evidence, sides, code, span):
                added.append(_placed(evidence, sides, code, span, odds[gap]))
        return list({(each.word, each.before_phone): each for each in added}.values()), insertions


def find_gaps(evidence: GopEvidence) -> Gaps:
    """Score every phone in every gap by CTC's forward sum, against leaving the gap empty."""
    inventory, alignment, width = evidence.inventory, evidence.alignment, evidence.views[0].spikes.shape[1]
    places = np.array(list(_gap_places(evidence)))
    sides, windows = places[:, :2], np.ascontiguousarray(places[:, 2:])
    beside = np.where(sides < 0, BLANK, alignment.codes[sides])
    context = np.full((len(beside), 3), BLANK)
    context[:, ::2] = beside
    likelihoods = [gop_log_likelihoods(view.spikes, context, windows)[:, :width] for view in evidence.views]
    ratios = [np.clip(each - each[:, :1], LOG_FLOOR, -LOG_FLOOR) for each in likelihoods]
    is_barred = inventory.is_beside(beside)[:, :width] | (np.arange(width) == BLANK)
    codes = np.where(is_barred, -np.inf, np.mean(ratios, axis=0)).argmax(axis=1)
    rows, spans, lasting = np.arange(len(codes)), [], windows[:, 1] - windows[:, 0]
    tracks = [view.framewise for view in (evidence.views[0], evidence.views[-1])]
    peaks = np.column_stack([span_maxima(each, windows)[rows, codes] for each in tracks])
    masses = np.column_stack([span_means(np.exp(each), windows)[rows, codes] * lasting for each in tracks])
    framewise = np.stack([peaks / 5, np.log1p(masses)], axis=2).reshape(len(codes), -1)
    for code, (start, end), least in zip(codes.tolist(), windows.tolist(), peaks[:, 0] - 1, strict=True):
        (clear,) = (tracks[0][start:end, code] > least).nonzero()
        spans.append((start + clear[0], start + clear[-1] + 1))
    own = evidence.own(evidence.scores[0].ctc)[:, 0] / 5
    lengths = np.log(np.diff(alignment.spans)[:, 0])
    first, last = ratios[0][rows, codes], ratios[-1][rows, codes]
    features = np.column_stack(
        [
            *(each for ratio in (first, last) for each in (ratio / 5, np.tanh(ratio / 3))),
            np.maximum(likelihoods[0][rows, codes], LOG_FLOOR) / 5,
            np.maximum(framewise, -3),
            np.where(sides < 0, 0, own[sides]),
            np.where(sides < 0, 0, lengths[sides] - lengths.mean()),
            np.log(lasting) - lengths.mean(),
            (sides[:, 0] >= 0) & evidence.is_final[sides[:, 0]],
            np.full(len(codes), len(evidence.views) > 1),
            *(np.eye(len(Manner))[inventory.manners[each]] for each in (beside[:, 0], codes, beside[:, 1])),
        ]
    ).astype(np.float32)
    return Gaps(sides, codes, np.array(spans), (first + last) / 2, features)


def _gap_places(evidence: GopEvidence) -> Iterator[tuple[int, int, int, int]]:
    """The rows before and after each gap, and the frames that hold their spikes."""
    alignment, frames = evidence.alignment, len(evidence.views[0].spikes)
    spikes, spans = alignment.spikes.tolist(), alignment.spans.tolist()
    inserted = [(each.start, each.end) for each in alignment.insertions]
    for after in range(len(spikes) + 1):
        before, is_inner = after - 1, 0 < after < len(spikes)
        if is_inner and alignment.context[after, 0] and spans[after][0] - spans[before][1] < _PAUSE_FRAMES:
            yield before, after, spikes[before][0], spikes[after][1]
            continue
        middle = (spikes[before][1] + spikes[after][0]) // 2 if is_inner else frames if after else 0
        if after:
            start, end = spikes[before]
            limits = (first for first, _ in inserted if first >= spans[before][1])
            yield before, -1, start, max(end, min(end + _EDGE_FRAMES, middle, next(limits, frames)))
        if after < len(spikes):
            start, end = spikes[after]
            limit = max((last for _, last in inserted if last <= spans[after][0]), default=0)
            yield -1, after, min(start, max(start - _EDGE_FRAMES, middle, limit)), end


def _touched_rows(evidence: GopEvidence, insertion: InsertedSpeech) -> list[int]:
    """The rows before and after an insertion, with -1 where a pause parts them from it."""
    starts, ends = evidence.alignment.spans.T
    after = int(np.searchsorted(starts, insertion.start))
    before = after - 1 if after and insertion.start - ends[after - 1] <= _TOUCHING_FRAMES else -1
    return [
        before,
        after if after < len(starts) and starts[after] - insertion.end <= _TOUCHING_FRAMES else -1,
    ]


def _is_word(evidence: GopEvidence, sides: list[int], code: int, span: list[int]) -> bool:
    """Whether a vowel before a word is a word of its own, such as an article: both are heard to begin one."""
    after = sides[1]
    if after < 0 or not (evidence.is_initial[after] and evidence.inventory.is_vowel[code]):
        return False
    return min(_onsets(evidence, span, after)) > 0.5 and not _is_prothetic(evidence, code, after)


def _onsets(evidence: GopEvidence, span: list[int], after: int) -> tuple[float, float]:
    """The probabilities that a word begins with an added sound, and with the phone in the row `after` it."""
    onsets, spike = evidence.views[0].onsets, evidence.alignment.spikes[after].tolist()
    return float(onsets[slice(*span)].mean()), float(onsets[slice(*spike)].mean())


def _is_prothetic(evidence: GopEvidence, code: int, after: int) -> bool:
    """Whether this is a vowel before a word's opening fricative and consonant, as in "eschool"."""
    manners = evidence.inventory.manners
    _, first, second = manners[evidence.alignment.context[after]]
    is_cluster = first == Manner.FRICATIVE and second in (Manner.STOP, Manner.NASAL)
    return bool(manners[code] == Manner.VOWEL and is_cluster and not evidence.is_final[after])


def _placed(
    evidence: GopEvidence, sides: list[int], code: int, span: list[int], log_odds: float
) -> AddedPhone:
    """A sound between two words goes to the later one if the recogniser hears that word begin with it."""
    (before, after), (start, end) = sides, span
    to_later = before < 0
    if min(sides) >= 0 and evidence.is_initial[after]:
        own, following = _onsets(evidence, span, after)
        to_later = own > following + _ONSET_MARGIN or _is_prothetic(evidence, code, after)
    word = int(evidence.word_of_phone[after if to_later else before])
    before_phone = (after if to_later else before + 1) - int(evidence.word_starts[word])
    return AddedPhone(word, before_phone, code, start, end, float(log_odds))
