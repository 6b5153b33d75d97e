import re

from hypothesis import given
from hypothesis import strategies as st

from app.features.practice.pitch import model_pitch_paths, pitch_path
from engine.api.text import read_text
from engine.result import Evidence, Stress, Syllable, Word

MARKS = {"text": "", "start": 0, "end": 1, "score": 90, "verdict": "good"}


def word(*lines):
    syllables = (
        Syllable(**MARKS, ipa="", stress=Stress(expected=True), phones=(), pitch=line) for line in lines
    )
    return Word(**MARKS, evidence=Evidence(), syllables=tuple(syllables))


@given(st.lists(st.tuples(*[st.floats(-9, 9)] * 5), min_size=1, max_size=3))
def test_the_model_never_ends_a_statement_rising(lines):
    _, path = model_pitch_paths([word(*lines)] * 2, read_text("Go home."))
    depths = [float(depth) for depth in re.findall(r"[ML]\S+ (\S+)", path)]
    assert depths[-3:] == sorted(depths[-3:])
    assert depths[-1] >= depths[0]


def test_questions_tones_and_earlier_words_keep_their_rise():
    rising = word((0, 1, 2, 4, 6))
    assert model_pitch_paths([rising] * 2, read_text("Go home?")) == [pitch_path(rising)] * 2
    assert model_pitch_paths([rising], read_text("茶。", language="zh")) == [pitch_path(rising)]
    assert model_pitch_paths([rising] * 2, read_text("Go home."))[0] == pitch_path(rising)
