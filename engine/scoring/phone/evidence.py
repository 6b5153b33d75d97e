"""What the recognisers make of a recording, alone and against a text."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.acoustic.alignment import ForcedAlignment, align
from engine.acoustic.codes import BLANK
from engine.acoustic.encoder import Encoding
from engine.acoustic.features import span_maxima, span_means
from engine.acoustic.gop import gop_log_likelihoods
from engine.acoustic.inventory import PhoneInventory
from engine.acoustic.recogniser import Posteriorgram
from engine.arrays import Frames, Integers
from engine.text.script import Script

LOG_FLOOR = -15.0


def is_alone(script: Script) -> bool:
    """Whether a text is one word. In Mandarin each character is scored as a word, and two make one."""
    return len(script.words) <= 1 + bool(script.words[0].pronunciations[0].syllables[0].tone)


@dataclass(frozen=True)
class Recognition:
    """Posteriorgrams over the codes of `inventory`. The first view aligns, and the last is multilingual.

    English has two views, of which the first lacks the foreign sounds. Other languages have one. `units` is
    the multilingual recogniser's own output, and `large` the large encoder's, where it was used.
    """

    inventory: PhoneInventory
    units: Posteriorgram
    views: tuple[Posteriorgram, ...]
    large: Encoding = field(default_factory=dict)

    @classmethod
    def of(
        cls, inventory: PhoneInventory, units: Posteriorgram, english: Posteriorgram | None = None
    ) -> "Recognition":
        multilingual = units.projected(inventory.accepted, inventory.gains)
        return cls(inventory, units, (english, multilingual) if english else (multilingual,))

    def against(self, script: Script) -> "GopEvidence":
        return GopEvidence(
            self.inventory, self.views, script, align(self.views[0], script, self.inventory.codes)
        )


class PhoneScores(NamedTuple):
    """Three log-probabilities of each sound in each expected phone's place, each (phones, codes).

    `ctc` sums over CTC paths, with 0 for the best sound. `mean` and `peak` are over the frames. Their
    column `BLANK` is for the best of silence and the two neighbours, which fill a dropped phone's frames.
    """

    ctc: Frames
    mean: Frames
    peak: Frames


@dataclass(frozen=True)
class GopEvidence:
    """A recording aligned with `script`, and the goodness of pronunciation of its phones in each view."""

    inventory: PhoneInventory
    views: tuple[Posteriorgram, ...]
    script: Script
    alignment: ForcedAlignment

    @cached_property
    def scores(self) -> tuple[PhoneScores, ...]:
        context, windows = self.alignment.context, self.alignment.windows
        others = (gop_log_likelihoods(view.spikes, context, windows) for view in self.views[1:])
        return tuple(map(self._scores, self.views, (self.alignment.likelihoods, *others)))

    @cached_property
    def word_starts(self) -> Integers:
        """The row of each spoken word's first phone."""
        return np.array([word.phones.start for word in self.alignment.words])

    @cached_property
    def word_of_phone(self) -> Integers:
        """For each row, its word's place among the spoken words."""
        sizes = np.diff(self.word_starts, append=len(self.alignment.codes))
        return np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def is_initial(self) -> NDArray[np.bool_]:
        return np.diff(self.word_of_phone, prepend=-1) > 0

    @cached_property
    def is_final(self) -> NDArray[np.bool_]:
        return np.append(self.is_initial[1:], True)

    @cached_property
    def is_stressed(self) -> NDArray[np.bool_]:
        """Whether each phone lies in a syllable with any stress."""
        syllables = [each for word in self.alignment.words for each in word.pronunciation.syllables]
        return np.repeat([each.stress > 0 for each in syllables], [len(each.phones) for each in syllables])

    def own(self, scores: Frames) -> Frames:
        """The column of each row's expected phone, as (phones, 1)."""
        return scores[np.arange(len(scores)), self.alignment.codes][:, None]

    def _scores(self, view: Posteriorgram, likelihoods: Frames) -> PhoneScores:
        spans, frames = self.alignment.spans, np.maximum(view.framewise, np.float32(LOG_FLOOR))
        mean, peak = span_means(frames, spans), span_maxima(frames, spans)
        for each in (mean, peak):
            beside = each[np.arange(len(each))[:, None], self.alignment.context[:, ::2]].max(axis=1)
            each[:, BLANK] = np.maximum(each[:, BLANK], beside)
        ctc = np.maximum(likelihoods - likelihoods.max(axis=1, keepdims=True), np.float32(LOG_FLOOR))
        return PhoneScores(ctc, mean, peak)
