"""Training examples for the DTW scorer: each attempt aligned with its references and with another text's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Frames
from engine.scoring.dtw.features import TemplateMatch
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.dtw.warping import warp
from engine.scoring.fusion.utterance import delivery_features
from engine.training.reference.attempts import LabelledAttempt
from engine.training.reference.items import ReferenceTrainingItem

_TRUNCATED_SHARE = 0.15
_MARGIN_FRAMES = 12


@dataclass(frozen=True)
class DtwExample:
    """The features of one attempt against one reference.

    `words` and `syllables` have one row per label. `right_text` and `wrong_text` are the positives and
    negatives for the text match classifier. `is_espeak` is true for an eSpeak NG reference.
    """

    attempt: LabelledAttempt
    is_espeak: bool
    words: Floats
    word_labels: Floats
    syllables: Floats
    syllable_labels: Floats
    delivery: Floats
    right_text: list[Floats]
    wrong_text: list[Floats]


def dtw_examples(items: Sequence[ReferenceTrainingItem], space: FeatureSpace) -> Iterator[DtwExample]:
    """Yield an example per attempt and reference.

    The wrong text is the previous item's, since items are in pseudo-random order within a corpus.
    """
    rng = np.random.default_rng(0)
    last: dict[bool, tuple[str, Template]] = {}
    for item in items:
        templates = [template for _, template in item.templates(space)]
        for attempt in item.attempts:
            frames = space.frames(attempt.utterance.features())
            for template in templates:
                text, other = last.get(template.is_espeak, (item.utterance.row.text, template))
                wrong_text = (
                    _text_match_features(other, frames, space) if text != item.utterance.row.text else []
                )
                if alignment := warp(template, frames, space):
                    match = TemplateMatch(template, frames, alignment, space)
                    truncated = _truncated_features(match) if rng.random() < _TRUNCATED_SHARE else []
                    yield _example(attempt, match, [match.global_features(), *truncated], wrong_text)
        last |= {template.is_espeak: (item.utterance.row.text, template) for template in templates}


def _example(
    attempt: LabelledAttempt, match: TemplateMatch, right_text: list[Floats], wrong_text: list[Floats]
) -> DtwExample:
    segmentation, said = match.template.segmentation, match.warp.segmentation.said
    layout = segmentation.layout
    in_long_word = (said & (np.diff(layout.first_syllable) > 1))[layout.word_of_syllable]
    return DtwExample(
        attempt,
        match.template.is_espeak,
        match.segment_features(segmentation.words[said]),
        attempt.word_labels(layout)[said],
        match.segment_features(segmentation.syllables[in_long_word]),
        attempt.syllable_labels(layout)[in_long_word],
        delivery_features(match),
        right_text,
        wrong_text,
    )


def _text_match_features(template: Template, frames: Frames, space: FeatureSpace) -> list[Floats]:
    alignment = warp(template, frames, space)
    return [TemplateMatch(template, frames, alignment, space).global_features()] if alignment else []


def _truncated_features(match: TemplateMatch) -> list[Floats]:
    """Text match features of the attempt cut off half way, which must still be accepted."""
    words = match.warp.segmentation.words
    if len(words) < 4:
        return []
    frames = np.concatenate([match.frames[: words[len(words) // 2, 1]], match.frames[-_MARGIN_FRAMES:]])
    return _text_match_features(match.template, frames, match.space)
