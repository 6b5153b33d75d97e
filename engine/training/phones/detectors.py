"""Trains the substitution detectors and the added sound detector."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from engine.acoustic.codes import CODE_COUNT
from engine.acoustic.inventory import Rivalry
from engine.arrays import Floats, Integers
from engine.scoring.phone.added_sounds import ADDED_SOUNDS_FILE
from engine.training.checkpoints import SEED
from engine.training.data.utterances import Utterance
from engine.training.phones.examples import DetectorExample, GapExample
from engine.training.phones.networks import PooledDropout, export_onnx, make_optimiser_step, shuffled_batches

_HIDDEN = 64
_MEMBERS = 3
"""Each is kept from a third of the speakers, on whom it then sets the thresholds."""
_BATCH = 512
_CONTRAST_WEIGHTS = (0.3, 4.0)
"""The least and the most that a swap is weighted, so that a rare contrast counts as much as a common one."""
_CLEAR_RIGHT_SHARE = 0.15
"""Most right phones leave no doubt. This share of those is kept, with a weight that makes up for the rest."""
_CLEAR_BELOW = -0.9


def _classifier(width: int) -> nn.Sequential:
    return nn.Sequential(
        nn.GELU(), PooledDropout(0.1), nn.Linear(width, width // 2), nn.GELU(), nn.Linear(width // 2, 1)
    )


class _RivalNetwork(nn.Module):
    """The log-odds of each rival, from the evidence alone."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.inputs, self.odds = nn.Linear(features, _HIDDEN), _classifier(_HIDDEN)

    def forward(self, pairs: Tensor, phones: Tensor, rivals: Tensor) -> Tensor:
        odds: Tensor = self.odds(self.inputs(pairs) + self.identity(phones, rivals))[..., 0] - 3
        return odds

    def identity(self, phones: Tensor, rivals: Tensor) -> Tensor:
        return torch.zeros(())


class _EnglishRivalNetwork(_RivalNetwork):
    """Also knows the phone and the rival by name. It knows no neighbour's, so it cannot learn words."""

    def __init__(self, features: int) -> None:
        super().__init__(features)
        self.phone, self.rival = nn.Embedding(CODE_COUNT, _HIDDEN), nn.Embedding(CODE_COUNT, _HIDDEN)
        self.pair, self.spread = nn.Embedding(CODE_COUNT**2, 8), nn.Linear(8, _HIDDEN, bias=False)
        for table in (self.phone, self.rival, self.pair):
            nn.init.normal_(table.weight, std=0.05)

    def identity(self, phones: Tensor, rivals: Tensor) -> Tensor:
        pair = self.spread(self.pair(phones[:, None] * CODE_COUNT + rivals))
        identity: Tensor = self.phone(phones)[:, None] + self.rival(rivals) + pair
        return identity


class _Mean(nn.Module):
    def __init__(self, members: Sequence[nn.Module]) -> None:
        super().__init__()
        self.members = nn.ModuleList(members)

    def forward(self, *inputs: Tensor) -> Tensor:
        return torch.stack([member(*inputs) for member in self.members]).mean(0)


def member_files(folder: Path, name: str) -> list[Path]:
    """Where the members of the detector `name` are kept one by one."""
    return [folder / f"member {number} of {name}" for number in range(_MEMBERS)]


def unheard_by(utterance: Utterance) -> int:
    """The member of a detector that never heard this speaker."""
    return utterance.speaker % _MEMBERS


def train_detector(
    examples: Sequence[DetectorExample],
    path: Path,
    members_folder: Path,
    *,
    is_english: bool,
    epochs: int = 12,
) -> None:
    """Fit an ensemble to tell right phones from wrong ones, and to name what a swapped one really was."""
    rng = np.random.default_rng(SEED)
    kept, weights = zip(*(_sample(example, rng) for example in examples), strict=True)

    def column(name: str, *, of_features: bool = False) -> Tensor:
        parts = (getattr(each.features if of_features else each, name) for each in examples)
        return torch.from_numpy(np.concatenate([part[rows] for part, rows in zip(parts, kept, strict=True)]))

    pairs, phones, rivals, rivalry = (
        column(name, of_features=True) for name in ("pairs", "phones", "rivals", "rivalry")
    )
    wrong, said = column("wrong") > 0, column("said")
    languages = np.concatenate(
        [[each.utterance.inventory.language] * len(rows) for each, rows in zip(examples, kept, strict=True)]
    )
    is_near = ((rivals == said[:, None]) & (rivalry == Rivalry.NEAR)).any(1)
    places = np.concatenate([_places(each.word)[rows] for each, rows in zip(examples, kept, strict=True)])
    contrasts = list(zip(languages.tolist(), phones.tolist(), said.tolist(), places.tolist(), strict=True))
    weight = torch.from_numpy(np.concatenate(weights) * _contrast_weights(contrasts, is_near.tolist()))
    # A foreign sound is never the label, and would only be learned as impossible.
    barred = (rivalry == Rivalry.NEVER) | (rivalry == Rivalry.FOREIGN)
    is_said = (rivals == said[:, None]) & ~barred
    folds = torch.from_numpy(np.repeat([unheard_by(each.utterance) for each in examples], [*map(len, kept)]))
    members, inputs = [], {"pairs": pairs[:2].float(), "phones": phones[:2], "rivals": rivals[:2]}
    for number, file in enumerate(member_files(members_folder, path.name)):
        torch.manual_seed(SEED + number)
        heard = torch.nonzero(folds != number)[:, 0]
        network = (_EnglishRivalNetwork if is_english else _RivalNetwork)(pairs.shape[2])
        batches = [heard[rows] for rows in shuffled_batches(len(heard), size=_BATCH, epochs=epochs)]
        step = make_optimiser_step(
            network, steps=len(batches), rate=4e-3, decay=0.05, hidden=[network.inputs, network.odds[:-1]]
        )
        for batch in batches:
            odds = network(pairs[batch].float(), phones[batch], rivals[batch]).masked_fill(barred[batch], -30)
            error = odds.logsumexp(1)
            detection = functional.binary_cross_entropy_with_logits(
                error, wrong[batch].float(), weight[batch]
            )
            step(detection + 0.5 * ((error[:, None] - odds) * is_said[batch]).sum(1).mean())
        export_onnx(network, file, inputs=inputs, outputs=["odds"])
        members.append(network)
    export_onnx(_Mean(members), path, inputs=inputs, outputs=["odds"])


def _sample(example: DetectorExample, rng: np.random.Generator) -> tuple[np.ndarray, Floats]:
    """The rows to learn from, and their weights. Of a changed text, only the changed words are new."""
    usable = np.isfinite(example.wrong) & example.trusted
    if example.is_changed:
        usable &= np.isin(example.word, example.word[example.wrong == 1])
    is_clear = (example.wrong == 0) & (example.features.pairs[:, :, 0].max(axis=1) < _CLEAR_BELOW)
    rows = np.flatnonzero(usable & (~is_clear | (rng.random(len(usable)) < _CLEAR_RIGHT_SHARE)))
    return rows, np.where(is_clear[rows], 1 / _CLEAR_RIGHT_SHARE, 1).astype(np.float32)


def _places(word: Integers) -> Integers:
    """For each phone, 1 if it begins its word, plus 2 if it ends it."""
    places: Integers = (np.diff(word, prepend=-1) > 0) + 2 * (np.diff(word, append=word[-1] + 1) > 0)
    return places


def _contrast_weights(keys: Sequence[tuple[str, int, int, int]], is_near: Sequence[bool]) -> Floats:
    """`keys` are each phone's language, expected code, spoken code and place in its word."""
    counts = Counter(key for key, near in zip(keys, is_near, strict=True) if near)
    usual = {
        language: np.median([count for key, count in counts.items() if key[0] == language])
        for language in {key[0] for key in counts}
    }
    weights = {key: np.clip(usual[key[0]] / count, *_CONTRAST_WEIGHTS) for key, count in counts.items()}
    return np.array([weights.get(key, 1) for key in keys], np.float32)


class _GapNetwork(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.inputs, self.odds = nn.Linear(features, _HIDDEN), _classifier(_HIDDEN)

    def forward(self, gaps: Tensor) -> Tensor:
        odds: Tensor = self.odds(self.inputs(gaps))[:, 0] - 3
        return odds


def train_added_sounds(examples: Sequence[GapExample], folder: Path, *, epochs: int = 4) -> None:
    torch.manual_seed(SEED)
    labels = np.concatenate([example.is_added for example in examples])
    known = np.isfinite(labels)
    gaps = torch.from_numpy(np.concatenate([example.features for example in examples])[known])
    is_added, network = torch.from_numpy(labels[known]), _GapNetwork(gaps.shape[1])
    batches = shuffled_batches(len(gaps), size=2 * _BATCH, epochs=epochs)
    step = make_optimiser_step(
        network, steps=len(batches), rate=5e-3, decay=0.05, hidden=[network.inputs, network.odds[:-1]]
    )
    for batch in batches:
        step(functional.binary_cross_entropy_with_logits(network(gaps[batch]), is_added[batch]))
    export_onnx(network, folder / ADDED_SOUNDS_FILE, inputs={"gaps": gaps[:2]}, outputs=["odds"])
