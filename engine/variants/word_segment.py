"""One word as one approved reader said it."""

import json
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.acoustic.codes import CODE_COUNT, IS_VOWEL, SYMBOLS
from engine.arrays import Floats
from engine.result import Seconds
from engine.text.phones import Phones, nuclei
from engine.variants.ctc_likelihood import WordPosteriorBatch, WordPosteriors
from engine.variants.hierarchical_search import search_pronunciations
from engine.variants.phone_warping import PhoneCodes, codes_of, pair_phones

MARGIN = 2.0
"""In nats: how much better than the dictionary's a pronunciation must fit, after paying for its changes."""


@dataclass(frozen=True, kw_only=True)
class WordSegment:
    """`expected` is the listed pronunciation that fits best, and `heard` the best of all, by `gain` nats.

    `candidates` are the search's finds, the best first. A pronunciation explains the saying if its
    log-likelihood reaches `bar`.
    """

    word: str
    excerpt: WordPosteriors
    expected: Phones
    guessed: bool
    heard: Phones
    candidates: tuple[PhoneCodes, ...]
    gain: float
    bar: float
    start: Seconds = 0.0
    end: Seconds = 0.0

    @classmethod
    def of(
        cls, word: str, excerpt: WordPosteriors, listed: list[Phones], rules: Floats, *, guessed: bool
    ) -> Self:
        # Stored sayings keep half precision, and must count as fresh ones do.
        excerpt = replace(excerpt, spikes=excerpt.spikes.astype(np.float16).astype(np.float32))
        alone = WordPosteriorBatch.of([excerpt])
        fits = [float(alone.fit(codes_of(phones))[0]) for phones in listed]
        expected = listed[int(np.argmax(fits))]
        found = search_pronunciations(excerpt, codes_of(expected), rules, guessed=guessed)
        gain = max(found[0].score - max(fits), 0) if found else 0
        return cls(
            word=word,
            excerpt=excerpt,
            expected=expected,
            guessed=guessed,
            heard=copy_stress(found[0].codes, expected) if gain > MARGIN else expected,
            candidates=tuple(each.codes for each in found),
            gain=gain,
            bar=max(fits) + gain - MARGIN,
        )

    @property
    def is_unusual(self) -> bool:
        return self.gain > MARGIN

    def to_bytes(self) -> bytes:
        fields = vars(self) | {"excerpt": [self.excerpt.before, self.excerpt.after]}
        return json.dumps(fields).encode() + b"\n" + self.excerpt.spikes.astype("<f2").tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        header, _, frames = data.partition(b"\n")
        fields = json.loads(header)
        spikes = np.frombuffer(frames, "<f2").reshape(-1, CODE_COUNT).astype(np.float32)
        fields["excerpt"] = WordPosteriors(spikes, *fields["excerpt"])
        fields["candidates"] = tuple(map(tuple, fields["candidates"]))
        return cls(**fields | {name: tuple(fields[name]) for name in ("expected", "heard")})


def copy_stress(codes: PhoneCodes, model: Phones) -> Phones:
    """`codes` as ARPAbet, each vowel with the stress of the one in its place in `model`."""
    remaining, phones = iter(model), []
    for theirs, ours in pair_phones(codes_of(model), codes):
        stress = next(remaining)[-1] if theirs else ""
        if ours:
            phones.append(SYMBOLS[ours] + ((stress if stress.isdigit() else "0") if IS_VOWEL[ours] else ""))
    has_main = any(phone.endswith("1") for phone in phones)
    return tuple(phones) if has_main else with_main_stress(tuple(phones), 0)


def with_main_stress(phones: Phones, syllable: int) -> Phones:
    vowels = nuclei(phones)
    return tuple(
        phone[:-1] + "1" if [place] == vowels[syllable : syllable + 1] else phone.replace("1", "0")
        for place, phone in enumerate(phones)
    )
