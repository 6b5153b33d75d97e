"""The scoring model's networks. Their inputs are the fields of `PhoneFeatures`."""

from typing import cast

import torch
from torch import Tensor, nn

from engine.acoustic.codes import CODE_COUNT
from engine.training.data.corpora import SENTENCE_LABELS
from engine.training.phones.networks import PooledDropout

_HIDDEN = 64
_POOLED = 32
_DROPOUT, _FRAME_DROPOUT = 0.25, 0.6
"""High, because 125 rated speakers are easily memorised."""


def _layer(inputs: int, outputs: int, dropout: float = _DROPOUT) -> nn.Sequential:
    return nn.Sequential(nn.Linear(inputs, outputs), nn.GELU(), PooledDropout(dropout))


def _membership(groups: Tensor) -> Tensor:
    """(groups, items): 1 where an item is in a group. `groups` counts up from 0."""
    # The count stays a tensor, so that the exported graph takes any number of groups.
    numbers = torch.arange(cast(int, groups[-1] + 1))
    return (numbers[:, None] == groups[None]).float()


def _mean(members: Tensor, values: Tensor) -> Tensor:
    return members @ values / members.sum(1, keepdim=True)


def _with_neighbours(values: Tensor, groups: Tensor) -> Tensor:
    """Each row beside the rows before and after it, which are zero across a group's edge."""
    edge = values.new_zeros(1, values.shape[1])
    joined = (groups[1:] == groups[:-1]).float()[:, None]
    return torch.cat(
        [torch.cat([edge, values[:-1] * joined]), values, torch.cat([values[1:] * joined, edge])], 1
    )


class ScoreRegressor(nn.Module):
    """Predicts the expert ratings of each phone, each word and the sentence, from 0 to 1."""

    def __init__(self, sounds: int, delivery: int, pooled: int) -> None:
        super().__init__()
        self.identity = nn.Embedding(CODE_COUNT, _HIDDEN)
        self.expectation = nn.Embedding(CODE_COUNT, _POOLED)
        nn.init.normal_(self.identity.weight, std=0.1)
        nn.init.normal_(self.expectation.weight, std=0.3)
        self.frames = nn.Sequential(PooledDropout(_FRAME_DROPOUT), nn.Linear(pooled, _POOLED))
        self.inputs = nn.Linear(sounds + delivery + 2 * _POOLED, _HIDDEN)
        self.own = nn.Sequential(nn.GELU(), PooledDropout(_DROPOUT), _layer(_HIDDEN, _HIDDEN))
        self.near = _layer(3 * _HIDDEN, _HIDDEN)
        self.attention = nn.Linear(_HIDDEN, _HIDDEN)
        self.word = _layer(3 * _HIDDEN, _HIDDEN)
        self.phone_mark = nn.Sequential(_layer(3 * _HIDDEN, _HIDDEN), nn.Linear(_HIDDEN, 1))
        self.word_mark = nn.Sequential(_layer(3 * _HIDDEN, _HIDDEN), nn.Linear(_HIDDEN, 1))
        self.sentence_marks = nn.Sequential(
            _layer(2 * _HIDDEN, _HIDDEN), nn.Linear(_HIDDEN, len(SENTENCE_LABELS))
        )

    def hidden(self) -> list[nn.Module]:
        """Every layer but the embeddings and the outputs."""
        marks = (each[0] for each in (self.phone_mark, self.word_mark, self.sentence_marks))
        return [self.frames, self.inputs, self.own, self.near, self.attention, self.word, *marks]

    def forward(
        self, codes: Tensor, word: Tensor, sentence: Tensor, sounds: Tensor, delivery: Tensor, pooled: Tensor
    ) -> tuple[Tensor, Tensor, Tensor]:
        frames = self.frames(pooled) * 0.3
        inputs = torch.cat([sounds, delivery, frames, frames * self.expectation(codes)], 1)
        own = self.own(self.inputs(inputs) + self.identity(codes))
        phones = own + self.near(_with_neighbours(own, sentence))

        in_word, in_sentence = _membership(word), _membership(sentence)
        sentences = _mean(in_sentence, phones)
        weights = torch.exp(4 * torch.tanh(self.attention(phones) / 4))
        attended = in_word @ (weights * phones) / (in_word @ weights)
        word_sentence = _mean(in_word, sentence.float()[:, None])[:, 0].round().long()
        words = self.word(torch.cat([_mean(in_word, phones), attended, sentences[word_sentence]], 1))

        phone_marks = self.phone_mark(torch.cat([own, phones, words[word]], 1))[:, 0]
        word_marks = self.word_mark(_with_neighbours(words, word_sentence))[:, 0]
        sentence_marks = self.sentence_marks(
            torch.cat([sentences, _mean(_membership(word_sentence), words)], 1)
        )
        return torch.sigmoid(phone_marks + 2), torch.sigmoid(word_marks + 2), sentence_marks * 0.3 + 0.8


class RidgeScorer(nn.Module):
    """Linear scores for each word and for the sentence, from their mean phone features."""

    def __init__(self, word: nn.Linear, sentence: nn.Linear) -> None:
        super().__init__()
        self.word, self.sentence = word, sentence

    def forward(
        self, word: Tensor, sounds: Tensor, delivery: Tensor, pooled: Tensor
    ) -> tuple[Tensor, Tensor]:
        phones = torch.cat([sounds, delivery, pooled], 1)
        words = _mean(_membership(word), self.word(phones))[:, 0]
        return words.clamp(0, 1), self.sentence(phones).mean(0)
