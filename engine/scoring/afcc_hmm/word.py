"""One word's HMM, with a threshold for each of its phones (Ge 2013, 3.2.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.acoustic.segmentation import WordSpans
from engine.arrays import Floats, Frames, Integers
from engine.audio.cepstra import BINS, COEFFICIENTS
from engine.scoring.afcc_hmm.frontend import CepstralFrontend
from engine.scoring.afcc_hmm.hmm import Hmm, baum_welch, estimate
from engine.scoring.exemplars import ExemplarSet, WordExemplar
from engine.scoring.thresholds import HeldOutDistances, ThresholdPrior, equal_error_threshold, logistic_width

STATES_PER_PHONE = 3
_EDGE_FRAMES = 2
"""Context frames on each side of a word. A state of their own absorbs the silence or neighbouring word."""
_POSITION_RANGE = 12.0
"""The range of the position feature over a word, in standard deviations of a state's position."""
_TANDEM_WEIGHT = 8.0
"""The length of a frame's posteriorgram row, in standard deviations of a state."""


def time_scaled(power: Frames, spans: WordSpans, length: int) -> Frames:
    """The word's frames, resampled to `length` by dropping or repeating, with its context frames."""
    inside = spans.start + (2 * np.arange(length) + 1) * (spans.end - spans.start) // (2 * length)
    edge = np.arange(_EDGE_FRAMES)
    return power.take(
        np.concatenate([spans.start - _EDGE_FRAMES + edge, inside, spans.end + edge]), 0, mode="clip"
    )


def observations(frontend: CepstralFrontend, power: Floats) -> Floats:
    """The HMM's tandem observations: cepstra, the posteriorgram, and each frame's position in the word.

    `power` holds time-scaled exemplars, and its columns after the spectrum's bins are the posteriorgram.
    The position is a soft duration model. Without it, a wrong phone is squeezed until it hardly counts.
    """
    sequences, frames, columns = power.shape
    observed = np.empty((sequences, frames, COEFFICIENTS + columns - BINS + 1), np.float32)
    observed[..., :COEFFICIENTS] = frontend.cepstra(power[..., :BINS])
    observed[..., COEFFICIENTS:-1] = _TANDEM_WEIGHT * power[..., BINS:]
    observed[..., -1] = np.arange(frames) * (_POSITION_RANGE / (frames - 1)) - _POSITION_RANGE / 2
    return observed


def phone_costs(hmm: Hmm, frontend: CepstralFrontend, observed: Floats) -> tuple[Floats, Floats]:
    """Each phone's mean negative log-posterior (Ge 2013, eq. 2.4), and its frames: (sequences, phones)."""
    states, densities = hmm.align(observed)
    costs = np.logaddexp(0, frontend.background_log_density(observed[..., :COEFFICIENTS]) - densities)
    phones = (hmm.stays.shape[-1] - 2) // STATES_PER_PHONE
    members = ((states[..., None] - 1) // STATES_PER_PHONE == np.arange(phones)).astype(np.float32)
    durations = members.sum(axis=1)
    # The root brings the costs near to the normal distribution that the thresholds assume.
    return np.sqrt((costs[:, None] @ members)[:, 0] / durations), durations


def pooled_departure(phones: Floats) -> Floats:
    """A word's or a syllable's departure: half way between its phones' mean and its worst phone's.

    Ge weighs the phones by duration (eq. 3.2), but then the vowel of "go" hides that it is not "no".
    """
    pooled: Floats = (phones.sum(axis=-1) / phones.shape[-1] + phones.max(axis=-1)) / 2
    return pooled


@dataclass(frozen=True)
class WordHmm:
    """A word's HMM. A token is scaled to `length` frames. `limits` holds each phone's threshold and width."""

    frontend: CepstralFrontend
    hmm: Hmm
    length: int
    limits: Floats

    def phone_departures(self, power: Floats) -> Floats:
        """Each phone's cost beyond its threshold, in widths, in shape (exemplars, phones)."""
        costs, _ = phone_costs(self.hmm, self.frontend, observations(self.frontend, power))
        departures: Floats = (costs - self.limits[0]) / self.limits[1]
        return departures

    def departures(self, exemplars: Sequence[WordExemplar]) -> Floats:
        return pooled_departure(self.phone_departures(_stacked(exemplars, self.length)))


@dataclass(frozen=True)
class WordHmmTrainer:
    """Trains a word's HMM on any scale. `power` is time-scaled, and `guess` the initial state occupancies."""

    exemplar_set: ExemplarSet
    length: int
    power: Floats
    guess: Floats

    @classmethod
    def of(cls, exemplar_set: ExemplarSet) -> "WordHmmTrainer":
        good = [exemplar.spans for exemplar in exemplar_set.exemplars if exemplar.good]
        states = STATES_PER_PHONE * len(good[0].phones)
        length = max(round(np.median([spans.end - spans.start for spans in good])), states)
        alike = [spans if len(spans.phones) == len(good[0].phones) else good[0] for spans in good]
        guess = np.eye(states + 2, dtype=np.float32)[[_initial_states(spans, length) for spans in alike]]
        return cls(exemplar_set, length, _stacked(exemplar_set.exemplars, length), guess)

    def measure(self, frontend: CepstralFrontend) -> tuple[Hmm, list[HeldOutDistances]]:
        """The HMM of the good exemplars, and each phone's leave-one-speaker-out costs."""
        exemplar_set, observed = self.exemplar_set, observations(frontend, self.power)
        good, weights = observed[exemplar_set.good], exemplar_set.weights[exemplar_set.good]
        occupancies = baum_welch(good, self.guess, weights)
        speakers = exemplar_set.folds(len(observed))
        without_speaker = weights * (speakers[:, None] != speakers[exemplar_set.good])
        costs, durations = phone_costs(estimate(good, occupancies, without_speaker), frontend, observed)
        costs[~without_speaker.any(axis=1)] = np.nan
        usual = durations[exemplar_set.good].mean(axis=0).tolist()
        held_out = [
            HeldOutDistances(exemplar_set, column, frames)
            for column, frames in zip(costs.T, usual, strict=True)
        ]
        return estimate(good, occupancies, weights), held_out

    def train(self, frontend: CepstralFrontend, prior: ThresholdPrior) -> tuple[WordHmm, Floats]:
        """The word's model, and each exemplar's leave-one-speaker-out departure."""
        hmm, held_out = self.measure(frontend)
        classes = [prior.classes(phone) for phone in held_out]
        limits = np.array(
            [(equal_error_threshold(*pair), logistic_width(*pair)) for pair in classes], np.float32
        ).T
        departures = (np.column_stack([phone.values for phone in held_out]) - limits[0]) / limits[1]
        return WordHmm(frontend, hmm, self.length, limits), pooled_departure(departures)


def _stacked(exemplars: Sequence[WordExemplar], length: int) -> Floats:
    return np.stack([time_scaled(exemplar.frames, exemplar.spans, length) for exemplar in exemplars])


def _initial_states(spans: WordSpans, length: int) -> Integers:
    """Each frame's initial state, with every phone divided equally among its states."""
    times = spans.start + (np.arange(length) + 0.5) * (spans.end - spans.start) / length
    phones = np.interp(times, [*spans.phones[:, 0], spans.end], np.arange(len(spans.phones) + 1))
    last = STATES_PER_PHONE * len(spans.phones) + 1
    return np.pad(1 + (phones * STATES_PER_PHONE).astype(np.int64), _EDGE_FRAMES, constant_values=(0, last))
