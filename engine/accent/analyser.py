"""The accent package's part in the pipeline: in-between phones, and the features for an accent profile."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from engine.accent.features import AccentFeatures, phone_tokens, spoken_phones
from engine.accent.phone_set import PhoneSet
from engine.accent.phone_space import PhoneSpace, stack_layers
from engine.acoustic.codes import SYMBOLS
from engine.acoustic.features import UtteranceFeatures
from engine.audio.recording import Recording
from engine.result import GOOD_FROM, Assessment, Phone, Word
from engine.weights import SHIPPED_WEIGHTS, array_group, load_arrays, weights_file

SOUNDS_FILE = "sounds.npz"


class AccentAnalyser:
    """Holds the phone space and the starter phone set: those in `weights`, or else the shipped ones."""

    def __init__(self, weights: Path = SHIPPED_WEIGHTS) -> None:
        arrays = load_arrays(weights_file(weights, SOUNDS_FILE))
        self.space = PhoneSpace.from_arrays(array_group(arrays, "space"))
        self.phone_set = PhoneSet.from_arrays(array_group(arrays, "phones"))

    def label_between(
        self, words: Sequence[Word], recording: Recording, utterance: UtteranceFeatures
    ) -> Sequence[Word]:
        """Set `between` on the English phones that an in-between phone of the starter set fits best."""
        if all(phone.score >= GOOD_FROM for phone in spoken_phones(words)):
            return words
        found = {}
        for phone, token in phone_tokens(words, recording.offset):
            if token.doubted and self.phone_set.extends(token.expected):
                frames = self.space.project(stack_layers(utterance.encoding, slice(token.start, token.end)))
                found[phone] = self.phone_set.between(frames, token)
        return _with_between_labels(words, found)

    def features(
        self, result: Assessment, recording: Recording, utterance: UtteranceFeatures
    ) -> AccentFeatures:
        """The features that a scored English attempt adds to its speaker's accent profile."""
        features = AccentFeatures.of(utterance.samples, utterance.encoding, self.space)
        return features.with_tokens(result, recording.offset)


def apply_group_phone_set(result: Assessment, features: AccentFeatures, phone_set: PhoneSet) -> Assessment:
    """`result` with `between` decided by a group's own phone set, for the phones which that set extends."""
    found = {
        phone: phone_set.between(features.frames[token.start : token.end], token)
        for phone, token in zip(spoken_phones(result.words), features.tokens, strict=True)
        if token.doubted and phone_set.extends(token.expected)
    }
    words = _with_between_labels(result.words, found)
    return result if words is result.words else replace(result, words=tuple(words))


def _with_between_labels(words: Sequence[Word], found: Mapping[Phone, int | None]) -> Sequence[Word]:
    """`found` gives the code of each phone's `between`, or None to clear it."""
    others = {phone: None if code is None else SYMBOLS[code] for phone, code in found.items()}
    changed = {
        phone: replace(phone, between=other) for phone, other in others.items() if phone.between != other
    }
    if not changed:
        return words
    labelled = []
    for word in words:
        syllables = tuple(
            replace(syllable, phones=tuple(changed.get(phone, phone) for phone in syllable.phones))
            if not changed.keys().isdisjoint(syllable.phones)
            else syllable
            for syllable in word.syllables
        )
        labelled.append(word if syllables == word.syllables else replace(word, syllables=syllables))
    return labelled
