"""Finding the phones that a group of learners merges, from their attempts' accent features."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.jobs.job_scope import current_scope
from engine.api.accent import (
    CODES,
    AccentFeatures,
    MergedSound,
    PhoneSpace,
    confident_confusions,
    extend_phone_set,
    relabel_near_phones,
)


@dataclass(frozen=True)
class FoundMergers:
    """The extended phone set as bytes, if there is one, and each merger with its examples.

    An example is the attempt id and index of a learner's latest token. Those who merge most come first.
    """

    phone_set: bytes | None
    sounds: list[tuple[MergedSound, list[tuple[int, int]]]]


def find_mergers(learners: Sequence[Mapping[int, AccentFeatures]], space: PhoneSpace) -> FoundMergers:
    """`learners` holds each one's features by attempt id, the latest first."""
    heard = []
    for done, own in enumerate(learners):
        current_scope().report(done / len(learners))
        heard.append({attempt_id: relabel_near_phones(each, space) for attempt_id, each in own.items()})
    speakers = [list(own.values()) for own in heard]
    if not (pairs := confident_confusions(speakers)):
        return FoundMergers(None, [])
    phone_set, sounds = extend_phone_set(speakers, pairs)
    return FoundMergers(phone_set.to_bytes(), [(each, _examples(each, heard)) for each in sounds])


def _examples(sound: MergedSound, learners: Sequence[Mapping[int, AccentFeatures]]) -> list[tuple[int, int]]:
    pair = CODES[sound.phone], CODES[sound.heard]
    segments = [
        [
            (attempt_id, position)
            for attempt_id, features in own.items()
            for position, token in enumerate(features.tokens)
            if (token.expected, token.heard) == pair
        ]
        for own in learners
    ]
    return [own[0] for own in sorted(segments, key=len, reverse=True) if own]
