"""One spoken word from an approved reading, with its posteriors and its decoded pronunciation."""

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
"""The log-likelihood gain, in nats and after edit costs, at which a pronunciation counts as new."""


@dataclass(frozen=True, kw_only=True)
class WordSegment:
    """One token of a word, and the result of the pronunciation search on it.

    `expected` is the lexicon's best-fitting pronunciation, and `guessed` is true if that came from G2P.
    `heard` is the best of all, by `gain` nats. `candidates` is the search's N-best list. A pronunciation
    explains the segment if its log-likelihood reaches `threshold`. `start` and `end` are times in the upload.
    """

    word: str
    excerpt: WordPosteriors
    expected: Phones
    guessed: bool
    heard: Phones
    candidates: tuple[PhoneCodes, ...]
    gain: float
    threshold: float
    start: Seconds = 0.0
    end: Seconds = 0.0

    @classmethod
    def of(
        cls, word: str, excerpt: WordPosteriors, listed: list[Phones], rules: Floats, *, guessed: bool
    ) -> Self:
        """Search around the best of the `listed` pronunciations, with the rewrite probabilities `rules`."""
        # Segments are stored in half precision, and a fresh one must score as its stored copy will.
        excerpt = replace(excerpt, spikes=excerpt.spikes.astype(np.float16).astype(np.float32))
        batch = WordPosteriorBatch.of([excerpt])
        likelihoods = [float(batch.log_likelihoods(codes_of(phones))[0]) for phones in listed]
        expected = listed[int(np.argmax(likelihoods))]
        found = search_pronunciations(excerpt, codes_of(expected), rules, guessed=guessed)
        gain = max(found[0].score - max(likelihoods), 0) if found else 0
        return cls(
            word=word,
            excerpt=excerpt,
            expected=expected,
            guessed=guessed,
            heard=copy_stress(found[0].codes, expected) if gain > MARGIN else expected,
            candidates=tuple(each.codes for each in found),
            gain=gain,
            threshold=max(likelihoods) + gain - MARGIN,
        )

    @property
    def is_unusual(self) -> bool:
        """Whether a pronunciation outside the lexicon fits clearly better."""
        return self.gain > MARGIN

    def to_bytes(self) -> bytes:
        """The stored form: a line of JSON, in which `threshold` is "bar", then float16 posteriors."""
        fields = vars(self) | {"excerpt": [self.excerpt.before, self.excerpt.after]}
        fields["bar"] = fields.pop("threshold")
        return json.dumps(fields).encode() + b"\n" + self.excerpt.spikes.astype("<f2").tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        header, _, frames = data.partition(b"\n")
        fields = json.loads(header)
        fields["threshold"] = fields.pop("bar")
        spikes = np.frombuffer(frames, "<f2").reshape(-1, CODE_COUNT).astype(np.float32)
        fields["excerpt"] = WordPosteriors(spikes, *fields["excerpt"])
        fields["candidates"] = tuple(map(tuple, fields["candidates"]))
        return cls(**fields | {name: tuple(fields[name]) for name in ("expected", "heard")})


def copy_stress(codes: PhoneCodes, model: Phones) -> Phones:
    """`codes` as ARPAbet, each vowel with the stress of the vowel aligned to it in `model`."""
    remaining, phones = iter(model), []
    for model_code, code in pair_phones(codes_of(model), codes):
        stress = next(remaining)[-1] if model_code else ""
        if code:
            phones.append(SYMBOLS[code] + ((stress if stress.isdigit() else "0") if IS_VOWEL[code] else ""))
    has_main = any(phone.endswith("1") for phone in phones)
    return tuple(phones) if has_main else with_main_stress(tuple(phones), 0)


def with_main_stress(phones: Phones, syllable: int) -> Phones:
    """`phones` with the primary stress moved to the syllable of that index."""
    vowels = nuclei(phones)
    return tuple(
        phone[:-1] + "1" if [place] == vowels[syllable : syllable + 1] else phone.replace("1", "0")
        for place, phone in enumerate(phones)
    )
