"""Times every reading of one text, by the best means that its language allows."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.acoustic.hearing import Hearing
from engine.arrays import Flags
from engine.audio.recording import recording_from
from engine.errors import Refusal
from engine.reference.guide import guide_reading
from engine.reference.locating import PhoneJudge, by_phones, not_the_text, read_as
from engine.reference.nuclei import by_loudness
from engine.reference.reading import Reading
from engine.reference.synthetic import GUIDE_VARIANTS, SyntheticVoices, neural_voices
from engine.reference.template import Template
from engine.reference.timing import Layout, Timing
from engine.reference.voices import espeak_voices
from engine.scoring.dtw.comparer import Comparer, match_all
from engine.text.script import Script

_SURELY_OTHER_TEXT = 1.0
"""In log-odds. A teacher who is wrongly refused has no way round it, so this needs more proof."""


class Locator:
    """With `phones`, the phone scorer times a reading. Without, it is warped onto the first reference, and
    that onto eSpeak NG's voice or, in a language with none, cut by its loudness.
    """

    def __init__(
        self,
        script: Script,
        phones: PhoneJudge | None,
        comparer: Comparer,
        voices: SyntheticVoices,
        encoder: Encoder,
    ) -> None:
        self._script, self._phones, self._comparer = script, phones, comparer
        self._voices, self._encoder = voices, encoder
        self._first: Template | None = None

    @property
    def can_speak(self) -> bool:
        return self._script.has_sounds and bool(espeak_voices(self._script.language))

    @property
    def is_guessing(self) -> bool:
        """Whether the next reading will be cut by loudness alone."""
        return not (self._phones or self._first or self.can_speak)

    def locate(self, hearing: Hearing) -> tuple[Timing, Flags]:
        """The timing, and which words were clearly heard. Raises `Refusal`: `wrong_text`."""
        if self._phones:
            timing = by_phones(self._phones, hearing, self._script)
            return timing, timing.said
        if self.is_guessing:
            timing = by_loudness(hearing.voice, Layout.usual(self._script))
            return timing, timing.said
        space = self._comparer.space
        templates = [self._first] if self._first else [guide.template(space) for guide in self.guides]
        free = match_all(templates, hearing, space)
        forced = match_all(templates, hearing, space, np.ones(len(self._script.words), np.bool_))
        if not forced or self._comparer.other_text_odds(free) > _SURELY_OTHER_TEXT:
            raise not_the_text()
        return forced[0].warp.timing, np.any([match.warp.timing.said for match in free], axis=0)

    def follow(self, template: Template) -> None:
        """Let the first reference settle each word's pronunciation, and time those that come after it."""
        if self._first is None:
            self._first, self._script = template, read_as(self._script, template.timing.layout)

    @cached_property
    def guides(self) -> list[Reading]:
        """eSpeak NG's readings, where it has any."""
        variants = GUIDE_VARIANTS if self.can_speak else ()
        spoken = (self._voices.formant(self._script, variant) for variant in variants)
        return [guide_reading(speech, Layout.usual(self._script), self._encoder) for speech in spoken]

    def synthetic_readings(self) -> Iterator[Reading]:
        """Every voice that can read the text. One that garbles it is left out."""
        for voice in neural_voices(self._script) if self._phones else ():
            with suppress(Refusal):
                recording = recording_from(self._voices.neural(self._script, voice))
                hearing = Hearing.of(recording.samples, self._encoder)
                yield Reading(recording, hearing, self.locate(hearing)[0], origin="neural")
        with suppress(Refusal):
            yield from self.guides
