"""Warps every attempt onto its references, and onto another text's, and keeps what the classifiers see."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Frames
from engine.scoring.dtw.features import TemplateMatch
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.dtw.warping import warp
from engine.scoring.fusion.utterance import delivery_features
from engine.training.reference.attempts import LabelledAttempt, load_features
from engine.training.reference.items import ReferenceTrainingItem

_TRUNCATED_SHARE = 0.15
_MARGIN_FRAMES = 12


@dataclass(frozen=True)
class DtwExample:
    """One attempt against one reference. `words` and `syllables` have a row of features for each mark.

    `wholes` are the features of readings of the right text, and `others` those of another text.
    """

    attempt: LabelledAttempt
    is_mechanical: bool
    words: Floats
    word_marks: Floats
    syllables: Floats
    syllable_marks: Floats
    manner: Floats
    wholes: list[Floats]
    others: list[Floats]


def dtw_examples(lessons: Sequence[ReferenceTrainingItem], space: FeatureSpace) -> Iterator[DtwExample]:
    """The other text is the last lesson's, since lessons come in no order within a corpus."""
    rng = np.random.default_rng(0)
    last: dict[bool, tuple[str, Template]] = {}
    for lesson in lessons:
        templates = [template for _, template in lesson.templates(space)]
        for attempt in lesson.attempts:
            frames = space.frames(load_features(attempt.take))
            for template in templates:
                text, other = last.get(template.is_mechanical, (lesson.take.row.text, template))
                others = _text_match_features(other, frames, space) if text != lesson.take.row.text else []
                if found := warp(template, frames, space):
                    match = TemplateMatch(template, frames, found, space)
                    cut = _truncated_features(match) if rng.random() < _TRUNCATED_SHARE else []
                    yield _example(attempt, match, [match.whole(), *cut], others)
        last |= {template.is_mechanical: (lesson.take.row.text, template) for template in templates}


def _example(
    attempt: LabelledAttempt, match: TemplateMatch, wholes: list[Floats], others: list[Floats]
) -> DtwExample:
    timing, said = match.template.timing, match.warp.timing.said
    layout = timing.layout
    in_long_word = (said & (np.diff(layout.first_syllable) > 1))[layout.word_of_syllable]
    return DtwExample(
        attempt,
        match.template.is_mechanical,
        match.stretches(timing.words[said]),
        attempt.word_marks(layout)[said],
        match.stretches(timing.syllables[in_long_word]),
        attempt.syllable_marks(layout)[in_long_word],
        delivery_features(match),
        wholes,
        others,
    )


def _text_match_features(template: Template, frames: Frames, space: FeatureSpace) -> list[Floats]:
    found = warp(template, frames, space)
    return [TemplateMatch(template, frames, found, space).whole()] if found else []


def _truncated_features(match: TemplateMatch) -> list[Floats]:
    """The attempt given up half way, which is still a try at its text."""
    words = match.warp.timing.words
    if len(words) < 4:
        return []
    frames = np.concatenate([match.frames[: words[len(words) // 2, 1]], match.frames[-_MARGIN_FRAMES:]])
    return _text_match_features(match.template, frames, match.space)
