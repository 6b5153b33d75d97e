"""Segments reference recordings into words and syllables, and refuses one that does not say the text."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.segmentation import Segmentation, TextLayout, monotonic_spans
from engine.arrays import Flags
from engine.audio.recording import recording_from
from engine.audio.timebase import frame_count
from engine.errors import Refusal
from engine.preparation.espeak_alignment import espeak_reading
from engine.preparation.nuclei import segment_by_loudness
from engine.preparation.segmented import SegmentedRecording, wrong_reference_text
from engine.scoring.dtw.scorer import DtwScorer, match_all
from engine.scoring.dtw.template import Template
from engine.scoring.raw_scores import ScoresPhones
from engine.synthesis.stand_ins import ESPEAK_STAND_INS, SyntheticVoices, neural_voices
from engine.synthesis.voices import espeak_voices
from engine.text.script import Pronunciation, Script, WrittenWord

_WORDS_FOR_EACH_MISSING = 4
"""One word in this many may be missing, as a fast speaker's function words can go undetected."""
_REDUCED_VOWELS = ("AH", "ER")
_REDUCED_FRAMES = 3


def reduced_form(word: WrittenWord, script: Script) -> Pronunciation | None:
    """The word as one weak sound, as in "a", if it has such a form.

    Natives run it into its neighbours, so a reference is not taken to lack it when it goes undetected.
    """
    alone = (each for each in word.pronunciations if len(each.phones) == 1)
    return next((each for each in alone if not script.is_english or each.phones[0] in _REDUCED_VOWELS), None)


def segment_by_phones(score: ScoresPhones, utterance: UtteranceFeatures, script: Script) -> Segmentation:
    """Segment by the phone scorer's forced alignment, with the variants that it chose. Raises `Refusal`."""
    try:
        said = {word.index: word for word in score.score(utterance, script).words}
    except Refusal as refusal:
        raise wrong_reference_text() from refusal
    reduced = {
        index: form
        for index, written in enumerate(script.words)
        if index not in said and (form := reduced_form(written, script))
    }
    layout = TextLayout(
        tuple(
            said[index].pronunciation if index in said else reduced.get(index, written.pronunciations[0])
            for index, written in enumerate(script.words)
        )
    )
    syllables, phones = (
        np.zeros((count, 2), np.int64) for count in (layout.first_syllable[-1], layout.first_phone[-1])
    )
    for index, word in said.items():
        syllables[layout.syllables(index)], phones[layout.phones(index)] = (
            word.syllable_spans,
            word.phone_spans,
        )
    for index in reduced:
        # It leans on the next word, and takes that word's first frames where there is no gap.
        earliest = max((word.end for word in said.values() if word.index < index), default=0)
        latest = min((word.start for word in said.values() if word.index > index), default=earliest)
        start = max(earliest, latest - _REDUCED_FRAMES)
        syllables[layout.syllables(index)] = start, start + _REDUCED_FRAMES
    filled = np.isin(layout.word_of_syllable, [*said, *reduced])
    ordered = monotonic_spans(syllables, filled, frame_count(len(utterance.samples)))
    return Segmentation(layout, syllables, phones).with_syllables(ordered)


def check_complete(script: Script, said: Flags) -> list[str]:
    """Refuse a reference that leaves out words, or warn where they are few."""
    undetected = (word for word, is_said in zip(script.words, said, strict=True) if not is_said)
    missing = [f"“{word.text}”" for word in undetected if not reduced_form(word, script)]
    named = ", ".join(missing[:5]) + (" and more" if len(missing) > 5 else "")
    if len(missing) * _WORDS_FOR_EACH_MISSING > len(script.words):
        raise Refusal("wrong_text", f"It seems to leave out {named}. Record the whole text.")
    return [f"It seems to leave out {named}. Check the timings, or record it again."] if missing else []


def with_pronunciations(script: Script, layout: TextLayout) -> Script:
    """`script` with each word's one pronunciation in `layout`."""
    pairs = zip(script.words, layout.pronunciations, strict=True)
    return replace(script, words=tuple(replace(word, pronunciations=(spoken,)) for word, spoken in pairs))


_WRONG_TEXT_LOG_ODDS = 1.0
"""Higher than for an attempt, because a teacher whose reference is wrongly refused has no way round it."""


class ReferenceSegmenter:
    """Segments the recordings of one text, by the best method that its language allows.

    With a phone scorer (`phones`), that is forced alignment. Otherwise a recording is aligned by DTW with the
    first reference, and the first with eSpeak NG's speech or, failing that, cut by its energy envelope.
    """

    def __init__(
        self,
        script: Script,
        phones: ScoresPhones | None,
        dtw: DtwScorer,
        voices: SyntheticVoices,
        encoder: Encoder,
    ) -> None:
        self._script, self._phones, self._dtw = script, phones, dtw
        self._voices, self._encoder = voices, encoder
        self._first: Template | None = None
        self.space = dtw.space

    @property
    def can_speak(self) -> bool:
        """Whether eSpeak NG can synthesise the text."""
        return self._script.has_sounds and bool(espeak_voices(self._script.language))

    @property
    def uses_loudness_only(self) -> bool:
        """Whether the next recording will be segmented by its energy envelope alone."""
        return not (self._phones or self._first or self.can_speak)

    def synthesise_guides(self) -> None:
        """Make eSpeak NG's readings now if `segment` will need them, to hold one encoding at a time."""
        if not (self._phones or self._first):
            with suppress(Refusal):
                _ = self.espeak_readings

    def segment(self, utterance: UtteranceFeatures) -> tuple[Segmentation, Flags]:
        """The segmentation, and which words were clearly detected. Raises `Refusal`: `wrong_text`."""
        if self._phones:
            segmentation = segment_by_phones(self._phones, utterance, self._script)
            return segmentation, segmentation.said
        if self.uses_loudness_only:
            segmentation = segment_by_loudness(utterance.prosody, TextLayout.default(self._script))
            return segmentation, segmentation.said
        templates = [self._first] if self._first else [reading.template for reading in self.espeak_readings]
        free = match_all(templates, utterance, self.space)
        forced = match_all(templates, utterance, self.space, np.ones(len(self._script.words), np.bool_))
        if not forced or self._dtw.wrong_text_log_odds(free) > _WRONG_TEXT_LOG_ODDS:
            raise wrong_reference_text()
        return forced[0].warp.segmentation, np.any([match.warp.segmentation.said for match in free], axis=0)

    def follow(self, template: Template) -> None:
        """Adopt the first reference's pronunciations, and its template for segmenting later recordings."""
        if self._first is None:
            self._first, self._script = (
                template,
                with_pronunciations(self._script, template.segmentation.layout),
            )

    @cached_property
    def espeak_readings(self) -> list[SegmentedRecording]:
        """eSpeak NG's readings, where it has any."""
        variants = ESPEAK_STAND_INS if self.can_speak else ()
        spoken = (self._voices.formant(self._script, variant) for variant in variants)
        layout = TextLayout.default(self._script)
        return [espeak_reading(speech, layout, self._encoder, self.space) for speech in spoken]

    def synthetic_readings(self) -> Iterator[SegmentedRecording]:
        """Every voice that can read the text. One that garbles it is left out."""
        for voice in neural_voices(self._script) if self._phones else ():
            with suppress(Refusal):
                recording = recording_from(self._voices.neural(self._script, voice))
                utterance = UtteranceFeatures.of(recording.samples, self._encoder, recording.correlation)
                yield SegmentedRecording.of(
                    recording, utterance, self.segment(utterance)[0], self.space, "neural"
                )
        with suppress(Refusal):
            yield from self.espeak_readings
