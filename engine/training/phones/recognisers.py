"""Trains the recognisers.

The multilingual one learns from natives only, so that it hears an accent as it is. The English one starts
from it and also learns from the rated learners, so that it can follow a child or a strong accent.
The companion of the multilingual one reads the large encoder, and hears little English.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import TypeAlias

import numpy as np
import torch
from torch import Tensor

from engine.acoustic.boundaries import SILENCE
from engine.acoustic.codes import CODE_COUNT, to_codes
from engine.acoustic.encoder import LARGE_LAYERS
from engine.acoustic.inventory import PhoneInventory, Rivalry, inventory_of
from engine.acoustic.recogniser import (
    COMPANION_RECOGNISER_FILE,
    INPUT_LAYERS,
    MULTILINGUAL_RECOGNISER_FILE,
    PhoneRecogniser,
)
from engine.acoustic.units import UNITS
from engine.text.frontend import read_text
from engine.training.checkpoints import SEED
from engine.training.data.flat_start import AlignedUtterance, PhoneSegmentation
from engine.training.data.labels import label_inventory
from engine.training.data.utterances import SpeechKind, Utterance
from engine.training.phones.recogniser_network import (
    RecogniserExample,
    RecogniserNetwork,
    RecogniserTargets,
    fit_recogniser,
)

Parameters: TypeAlias = dict[str, Tensor]

_ENGLISH_EPOCHS = 4
_SHARES = {"en": 0.5, "zh": 0.6, "shared": 0.6}
"""Of a language's examples in each epoch. The languages with little speech take part in full."""
_SYNTHETIC_SHARE, _CITATION_SHARE = 0.35, 0.55
_ANY_PHONE = CODE_COUNT
"""A target that any phone satisfies. Added to a phone's code, it means any phone but that one."""
_RIGHT_FROM, _WRONG_BELOW = 1.5, 0.7
"""On the experts' scale of 0 to 2."""
_FORGIVEN_LOG_RATIO = 1.0
"""A learner's phone that sounds this much more like a near rival is no example of it, whatever its rating."""


@dataclass(frozen=True)
class MultilingualPlan:
    """A multilingual recogniser's file, input layers, and first and final epochs."""

    file: str
    layers: tuple[int, ...]
    epochs: tuple[int, int]


MAIN_PLAN = MultilingualPlan(MULTILINGUAL_RECOGNISER_FILE, INPUT_LAYERS, (8, 2))
COMPANION_PLAN = MultilingualPlan(COMPANION_RECOGNISER_FILE, LARGE_LAYERS, (4, 2))


class _UnitColumns:
    """The multilingual targets: the blank and each inventory's sounds, then English's with accepted units.

    Only a T or D between vowels takes one of the last. If a tap satisfied both everywhere, the recogniser
    would learn to hear every T and D as one.
    """

    def __init__(self, inventories: Sequence[PhoneInventory]) -> None:
        english = inventory_of("en")
        blocks = [*((each, each.taught) for each in inventories), (english, english.accepted)]
        *offsets, self._lenient, _ = np.cumsum([0, *(len(each.symbols) for each, _ in blocks)]).tolist()
        self._first = {each.language: offset for each, offset in zip(inventories, offsets, strict=True)}
        rivals = (
            (each.taught @ (each.rivalry >= Rivalry.FOREIGN).T > 0) * (1 - each.accepted)
            for each, _ in blocks
        )
        self.targets = RecogniserTargets(np.hstack([units for _, units in blocks]), np.hstack([*rivals]))

    def of(self, utterance: Utterance, segmentation: PhoneSegmentation) -> list[list[int]]:
        inventory, codes = utterance.inventory, np.concatenate(segmentation.words)
        sizes = [len(word) for word in segmentation.words]
        columns = codes + self._first[inventory.language]
        if utterance.is_english:
            is_open = inventory.is_vowel[codes] | (codes == inventory.codes["R"])
            is_inner = np.append(False, is_open[:-1]) & np.append(inventory.is_vowel[codes[1:]], False)
            is_inner[np.cumsum(sizes) - sizes] = False
            is_tapped = is_inner & np.isin(codes, inventory.to_codes("TD"))
            columns[is_tapped] = codes[is_tapped] + self._lenient
        return [word.tolist() for word in np.split(columns, np.cumsum(sizes)[:-1])]


def train_multilingual(
    data: Sequence[AlignedUtterance], plan: MultilingualPlan, start: Parameters | None = None
) -> RecogniserNetwork:
    """Train on the natives of `data`: from nothing, or for a little longer from `start`."""
    torch.manual_seed(SEED)
    rng, network = np.random.default_rng(SEED + bool(start)), RecogniserNetwork(len(UNITS), plan.layers)
    natives = [
        pair for pair in data if pair[0].is_native and (plan == MAIN_PLAN or pair[0].teaches_other_languages)
    ]
    inventories = [label_inventory(name) for name in sorted({each.inventory.language for each, _ in natives})]
    columns = _UnitColumns(inventories)
    examples = [
        _example(utterance, segmentation, columns.of(utterance, segmentation), _share(utterance))
        for utterance, segmentation in natives
    ]
    if start:
        network.load_state_dict(start)
    else:
        network.standardise([examples[index].utterance for index in rng.permutation(len(examples))[:400]])
    epochs, rate = (plan.epochs[1], 8e-4) if start else (plan.epochs[0], 2e-3)
    fit_recogniser(network, examples, columns.targets, epochs=epochs, rate=rate, rng=rng)
    return network


def english_examples(
    data: Sequence[AlignedUtterance], multilingual: PhoneRecogniser
) -> list[RecogniserExample]:
    return [
        _example(utterance, segmentation, _learner_targets(utterance, segmentation, multilingual), 1.0)
        if utterance.is_learner
        else _example(utterance, segmentation, segmentation.words, _share(utterance))
        for utterance, segmentation in data
    ]


def train_english(
    examples: Sequence[RecogniserExample], multilingual: Parameters, *, seed: int
) -> RecogniserNetwork:
    """Each English phone starts as the mean of its units in the `multilingual` network."""
    torch.manual_seed(seed)
    units = torch.from_numpy(inventory_of("en").taught[:, :CODE_COUNT].T)
    network, mixing = RecogniserNetwork(CODE_COUNT), units / units.sum(1, keepdim=True)
    heads = ("spikes.", "framewise.")
    network.load_state_dict(
        {name: mixing @ values if name.startswith(heads) else values for name, values in multilingual.items()}
    )
    is_phone = (np.arange(CODE_COUNT) > 0)[:, None]
    identity = np.eye(CODE_COUNT, dtype=np.float32)
    is_near = inventory_of("en").rivalry[:CODE_COUNT, :CODE_COUNT].T == Rivalry.NEAR
    targets = RecogniserTargets(
        np.hstack([identity, is_phone * (1 - identity)], dtype=np.float32),
        np.hstack([is_near, 0 * identity], dtype=np.float32),
    )
    fit_recogniser(
        network, examples, targets, epochs=_ENGLISH_EPOCHS, rate=1e-3, rng=np.random.default_rng(seed)
    )
    return network


def averaged(members: Sequence[Parameters]) -> RecogniserNetwork:
    """The mean of the weights of English networks that were fine-tuned from one start: a model soup."""
    network = RecogniserNetwork(CODE_COUNT)
    network.load_state_dict(
        {name: torch.stack([each[name] for each in members]).mean(0) for name in members[0]}
    )
    return network


def _share(utterance: Utterance) -> float:
    if utterance.kind == SpeechKind.SYNTHETIC:
        return _SYNTHETIC_SHARE
    share = _SHARES.get(utterance.inventory.language, 1.0)
    return share * _CITATION_SHARE if utterance.kind == SpeechKind.WORDS else share


def _example(
    utterance: Utterance, segmentation: PhoneSegmentation, targets: list[list[int]], share: float
) -> RecogniserExample:
    onsets = segmentation.frame_values([[1] + [0] * (len(word) - 1) for word in targets], 0)
    labels = segmentation.frame_values(targets, SILENCE)
    return RecogniserExample(utterance, np.concatenate(targets), labels, onsets, share)


def _learner_targets(
    utterance: Utterance, segmentation: PhoneSegmentation, multilingual: PhoneRecogniser
) -> list[list[int]]:
    """Phone targets for a learner, with wildcards wherever the spoken phone is uncertain.

    The experts often give full marks to an S for a TH, and a recogniser taught that could not detect "sink"
    for "think". The corpus also transcribes some vowels in its own way (AH in "not").
    """
    inventory, targets = inventory_of("en"), []
    heard = multilingual.recognise(utterance.encoding()).projected(inventory.accepted).framewise
    for word, edges in zip(utterance.row.fields["words"], segmentation.edges, strict=True):
        codes = to_codes(phone.rstrip("012") for phone in word["phones"])
        listed = [to_codes(each.phones) for each in read_text(word["text"]).words[0].pronunciations]
        closest = max((SequenceMatcher(None, codes, each) for each in listed), key=SequenceMatcher.ratio)
        agreed = {block.a + step for block in closest.get_matching_blocks() for step in range(block.size)}
        for index, rating in enumerate(word["phone_accuracy"]):
            code, frames = codes[index], heard[edges[index] : max(edges[index + 1], edges[index] + 1)]
            peaks = frames.max(axis=0, initial=-30)
            rival = peaks[inventory.rivalry[code] == Rivalry.NEAR].max(initial=-30)
            is_forgiven = rival > np.log(0.5) and rival - peaks[code] > _FORGIVEN_LOG_RATIO
            if index in agreed and rating < _WRONG_BELOW:
                codes[index] += _ANY_PHONE
            elif index not in agreed or rating < _RIGHT_FROM or is_forgiven:
                codes[index] = _ANY_PHONE
        targets.append(codes)
    return targets
