import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.acoustic.features import ProsodyFeatures
from engine.acoustic.segmentation import TextLayout, monotonic_spans
from engine.preparation.nuclei import segment_by_loudness
from engine.text.frontend import read_text


@given(st.lists(st.tuples(st.integers(-5, 40), st.integers(-5, 40), st.booleans()), min_size=1, max_size=12))
def test_any_spans_can_be_put_in_order_within_the_recording(rows):
    spans, filled = np.array(rows)[:, :2], [row[2] for row in rows]
    ordered = monotonic_spans(spans, filled, 20)
    assert (np.diff([0, *ordered.ravel(), 20]) >= 0).all()
    assert (ordered[:, 1] > ordered[:, 0]).tolist() == filled


def test_with_no_voice_syllables_are_cut_where_the_loudness_dips():
    bumps = [-25 + 25 * np.sin(np.linspace(0, np.pi, frames)) for frames in (10, 16, 12)]
    decibels = np.concatenate([np.full(15, -60), *bumps, np.full(15, -60)]).astype(np.float32)
    segmentation = segment_by_loudness(
        ProsodyFeatures(decibels, decibels), TextLayout.default(read_text("ta·ka·ma", language="tlh"))
    )
    assert np.abs(segmentation.syllables - [[15, 25], [25, 41], [41, 53]]).max() <= 2
