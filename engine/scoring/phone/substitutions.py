"""Mispronunciation detection and diagnosis: each expected phone is set against its likeliest rivals.

A small network gives each (phone, rival) pair the log-odds that the rival was said. Their sum is the odds of
an error, and the largest names it. English has its own network, which knows the phones by name. The
multilingual one sees only the evidence, so it serves a language that it was never trained on.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.acoustic.alignment import best_without_duplicates
from engine.acoustic.codes import BLANK
from engine.acoustic.inventory import Rivalry
from engine.acoustic.runtime import open_model
from engine.acoustic.units import Manner
from engine.arrays import Floats, Frames, Integers
from engine.scoring.phone.evidence import GopEvidence

DETECTOR_FILE, MULTILINGUAL_DETECTOR_FILE = "detector.onnx", "multilingual_detector.onnx"
UNNAMED = -1
"""In place of a code, where no one other sound was clearly heard."""

_RIVALS = 7
_FOREIGN_LOG_ODDS = 0.5
"""No corpus has labelled foreign sounds, so one counts as a near rival does, plus this.

On train, more would flag few more words read by English voices, and fewer near swaps.
"""
_MIN_SHARE_TO_NAME = {Rivalry.NEAR: 0.4, Rivalry.FOREIGN: 0.4, Rivalry.DELETION: 0.45, Rivalry.OTHER: 0.45}
"""Of the odds of an error. An unusual rival needs more, and a remote one is never named."""


@dataclass(frozen=True)
class RivalFeatures:
    """`pairs` is (phones, rivals, features), and `rivals` and `rivalry` are (phones, rivals)."""

    phones: Integers
    rivals: Integers
    rivalry: Integers
    pairs: Frames


@dataclass(frozen=True)
class Substitutions:
    """For each phone, the log-odds that it was not said, and the code of what was, or `UNNAMED`.

    `plainness` is the recognisers' mean log-likelihood ratio of that sound against the phone, if it is a near
    rival, or else 0.
    """

    log_odds: Floats
    heard: Integers
    plainness: Floats


class SubstitutionDetector:
    def __init__(self, path: Path) -> None:
        self._session = open_model(path, threads=1)

    def rival_log_odds(self, features: RivalFeatures) -> Frames:
        inputs = {each.name: getattr(features, each.name) for each in self._session.get_inputs()}
        (odds,) = self._session.run(None, inputs | {"pairs": features.pairs.astype(np.float32, copy=False)})
        odds = odds + np.float32(_FOREIGN_LOG_ODDS) * (features.rivalry == Rivalry.FOREIGN)
        return np.where(features.rivalry == Rivalry.NEVER, np.float32(-30), odds)

    def detect(self, evidence: GopEvidence, unit_statistics: Frames) -> Substitutions:
        features, alignment = rival_features(evidence, unit_statistics), evidence.alignment
        odds = self.rival_log_odds(features)
        total, best = np.logaddexp.reduce(odds, axis=1), (np.arange(len(odds)), odds.argmax(axis=1))
        needed = [_MIN_SHARE_TO_NAME.get(each, 2) for each in features.rivalry[best].tolist()]
        heard = np.where(np.exp(odds[best] - total) > needed, features.rivals[best], UNNAMED)
        # Two neighbours cannot both claim one long sound.
        resolved = best_without_duplicates(alignment.likelihoods, alignment.codes, alignment.words)
        contested = (resolved != alignment.likelihoods.argmax(axis=1)) & (resolved == alignment.codes)
        heard = np.where(contested, UNNAMED, heard)
        ratios = [each.ctc[best[0], heard] - evidence.own(each.ctc)[:, 0] for each in evidence.scores]
        is_near = (heard != UNNAMED) & (features.rivalry[best] == Rivalry.NEAR)
        return Substitutions(total, heard, np.where(is_near, np.mean(ratios, axis=0), np.float32(0)))


def rival_features(evidence: GopEvidence, unit_statistics: Frames) -> RivalFeatures:
    """`unit_statistics` is (units, 2): each unit's usual log duration and its log frequency, both centred."""
    inventory, alignment, scores = evidence.inventory, evidence.alignment, evidence.scores
    phones, width = alignment.codes, scores[0].ctc.shape[1]
    support = np.mean([each.ctc[:, :width] + 0.5 * each.mean[:, :width] for each in scores], axis=0)
    # A rival that is also a neighbour only says that this phone was dropped.
    is_neighbour = inventory.is_beside(alignment.context[:, ::2])[:, :width]
    rivals = np.argsort(3 * is_neighbour - support - inventory.log_priors[phones, :width], axis=1)[
        :, :_RIVALS
    ]
    rivalry, rows = inventory.rivalry[phones[:, None], rivals], np.arange(len(phones))[:, None]

    def of_rivals(table: np.ndarray) -> np.ndarray:
        chosen: np.ndarray = table[rows, rivals]
        return chosen

    durations = np.log(np.diff(alignment.spans))
    usual, frequency = unit_statistics[inventory.main_units].T
    relative = durations - (durations[:, 0] - usual[phones]).mean()
    stretch = relative - usual[phones, None]
    columns = [
        *(of_rivals(table) / 5 for each in scores for table in each),
        *((of_rivals(table) - evidence.own(table)) / 5 for each in scores for table in each),
        *(np.tanh((of_rivals(each.ctc) - evidence.own(each.ctc)) / 3) for each in scores),
        rivalry >= Rivalry.FOREIGN,
        rivalry == Rivalry.DELETION,
        rivalry == Rivalry.REMOTE,
        of_rivals(is_neighbour),
        np.abs(stretch) - np.abs(relative - usual[rivals]) * (rivals != BLANK),
        (frequency[phones, None] - frequency[rivals]) * (rivals != BLANK) / 2,
        stretch,
        # A vowel is longer before a voiced consonant, and takes the frames of a dropped one.
        np.append(0, stretch[:-1])[:, None],
        np.append(stretch[1:], 0)[:, None],
        durations - np.log(4),
        *_context_features(evidence).T[:, :, None],
    ]
    pairs = np.empty((*rivals.shape, len(columns)), np.float32)
    for place, column in enumerate(columns):
        pairs[:, :, place] = column
    return RivalFeatures(phones, rivals, rivalry, pairs)


def _context_features(evidence: GopEvidence) -> Frames:
    alignment, manners = evidence.alignment, evidence.inventory.manners
    own = evidence.own(evidence.scores[0].ctc)[:, 0] / 5
    before, phone, after = manners[alignment.context].T
    columns = [
        np.append(0, own[:-1]),
        np.append(own[1:], 0),
        np.maximum(alignment.likelihoods.max(axis=1), -15) / 5,
        evidence.is_initial,
        evidence.is_final,
        np.log(np.bincount(evidence.word_of_phone)[evidence.word_of_phone] / 3),
        np.full(len(own), len(alignment.words) == 1),
        phone == Manner.VOWEL,
        *(side == manner for side in (before, after) for manner in (Manner.NONE, Manner.VOWEL)),
    ]
    if len(evidence.views) > 1:
        # Only English has rated learners, from whom to learn how much doubt an accent accounts for.
        doubts = np.maximum(evidence.own(evidence.scores[-1].ctc)[:, 0], -6)
        columns += [
            (doubts.sum() - doubts - 3) / (len(doubts) + 5),
            evidence.is_stressed,
            *(side == manner for side in (before, after) for manner in list(Manner)[2:]),
        ]
    return np.column_stack(columns)
