from itertools import accumulate

import pytest

from engine.acoustic.segmentation import TextLayout
from engine.audio.recording import recording_from
from engine.audio.timebase import FRAME_SECONDS
from engine.preparation.espeak_alignment import espeak_segmentation
from engine.synthesis.voices import synthesise_script_timed
from engine.text.espeak import phonemise
from engine.text.frontend import read_text


def test_each_mandarin_syllable_starts_where_espeak_began_it():
    script = read_text("今天我想看一本中文书", language="zh")
    samples, events = synthesise_script_timed(script, 0)
    recording = recording_from(samples)
    counts = [len(phonemise(each, "cmn-latn-pinyin")[0]) for each in script.espeak_input.split()]
    times = [start for name, start in events if name]

    starts = espeak_segmentation(events, TextLayout.default(script), recording).syllables[:, 0]

    expected = [times[index] for index in accumulate(counts[:-1], initial=0)]
    assert list(starts * FRAME_SECONDS + recording.offset) == pytest.approx(expected, abs=0.06)
