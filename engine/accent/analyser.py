"""What the pipeline adds from this package: in-between sounds in a result, and the trace of a recording."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from engine.accent.features import AccentFeatures, phone_tokens, spoken_phones
from engine.accent.phone_set import PhoneSet
from engine.accent.phone_space import PhoneSpace, stack_layers
from engine.acoustic.codes import SYMBOLS
from engine.acoustic.features import UtteranceFeatures
from engine.audio.recording import Recording
from engine.result import GOOD_FROM, Assessment, Phone
from engine.weights import SHIPPED_WEIGHTS, array_group, load_arrays

SOUNDS_FILE = "sounds.npz"


class AccentAnalyser:
    """Holds the phone space and the starter phone set: those in `weights`, or else the shipped ones."""

    def __init__(self, weights: Path = SHIPPED_WEIGHTS) -> None:
        arrays = load_arrays((weights if (weights / SOUNDS_FILE).exists() else SHIPPED_WEIGHTS) / SOUNDS_FILE)
        self.space = PhoneSpace.from_arrays(array_group(arrays, "space"))
        self.phone_set = PhoneSet.from_arrays(array_group(arrays, "phones"))

    def with_between(
        self, result: Assessment, recording: Recording, hearing: UtteranceFeatures
    ) -> Assessment:
        """An English `result`, with `between` on the phones that an in-between phone fits best."""
        if all(phone.score >= GOOD_FROM for phone in spoken_phones(result)):
            return result
        found = {}
        for phone, token in phone_tokens(result, recording.offset):
            if token.doubted and self.phone_set.extends(token.expected):
                frames = self.space.project(stack_layers(hearing.encoding, slice(token.start, token.end)))
                found[phone] = self.phone_set.between(frames, token)
        return _with_between_labels(result, found)

    def trace(self, result: Assessment, recording: Recording, hearing: UtteranceFeatures) -> AccentFeatures:
        """What a scored English attempt gives to a profile."""
        return AccentFeatures.of(hearing.samples, hearing.encoding, self.space).with_tokens(
            result, recording.offset
        )


def apply_group_phone_set(result: Assessment, trace: AccentFeatures, phone_set: PhoneSet) -> Assessment:
    """`result` with `between` decided by a group's own phone set, for the phones which that set extends."""
    found = {
        phone: phone_set.between(trace.frames[token.start : token.end], token)
        for phone, token in zip(spoken_phones(result), trace.tokens, strict=True)
        if token.doubted and phone_set.extends(token.expected)
    }
    return _with_between_labels(result, found)


def _with_between_labels(result: Assessment, found: Mapping[Phone, int | None]) -> Assessment:
    others = {phone: None if code is None else SYMBOLS[code] for phone, code in found.items()}
    changed = {
        phone: replace(phone, between=other) for phone, other in others.items() if phone.between != other
    }
    if not changed:
        return result
    words = []
    for word in result.words:
        syllables = tuple(
            replace(syllable, phones=tuple(changed.get(phone, phone) for phone in syllable.phones))
            if not changed.keys().isdisjoint(syllable.phones)
            else syllable
            for syllable in word.syllables
        )
        words.append(word if syllables == word.syllables else replace(word, syllables=syllables))
    return replace(result, words=tuple(words))
