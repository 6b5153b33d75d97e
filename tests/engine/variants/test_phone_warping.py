from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.acoustic.codes import CODES
from engine.training.variants.critical_distance import DictionaryTable, VariantPairs
from engine.variants.phone_warping import PhoneWarp, pair_phones
from engine.variants.trie import PronunciationTrie
from tests.support.posteriors import codes

WARP = PhoneWarp(vowel_weight=0.6, critical_share=0.45)
PHONE = st.sampled_from(codes("P B T S AA AE IY"))
WORD = st.lists(PHONE, min_size=1, max_size=6).map(tuple)


@cache
def cheapest_edit(first, second):
    if not first or not second:
        return WARP.indel * len(first + second)
    return min(
        WARP.costs[first[0], second[0]] + cheapest_edit(first[1:], second[1:]),
        WARP.indel + cheapest_edit(first[1:], second),
        WARP.indel + cheapest_edit(first, second[1:]),
    )


@given(WORD, WORD)
def test_the_distance_is_the_cheapest_edit_for_each_phone_of_the_longer(first, second):
    expected = cheapest_edit(first, second) / max(len(first), len(second))
    assert WARP.distance(first, second) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("phones", ["P B G", "S Z M", "TH F K", "IY IH AA", "M N S", "R ER AA", "T D IY"])
def test_phones_that_are_made_alike_cost_less_to_swap(phones):
    phone, near, far = (CODES[each] for each in phones.split())
    assert 0 == WARP.costs[phone, phone] < WARP.costs[phone, near] < WARP.costs[phone, far]


@given(WORD, WORD)
def test_pairing_keeps_every_phone_of_both_in_order(first, second):
    ours, theirs = zip(*pair_phones(first, second), strict=True)
    assert (tuple(filter(None, ours)), tuple(filter(None, theirs))) == (first, second)


@given(st.lists(WORD, max_size=40, unique=True), WORD, st.sampled_from([0, 0.3, 0.6, 1]))
def test_the_trie_finds_what_comparing_with_every_word_finds(words, query, share):
    index = PronunciationTrie.of((str(number), word) for number, word in enumerate(words))
    found = index.nearest(query, WARP, within=share * WARP.indel, most=len(words))
    expected = [word for word in words if WARP.distance(query, word) <= share * WARP.indel + 1e-6]
    assert {(near.word, near.codes) for near in found} == {
        (str(words.index(each)), each) for each in expected
    }
    assert [near.distance for near in found] == pytest.approx(
        sorted(WARP.distance(query, word) for word in expected), abs=1e-6
    )


def test_the_fitted_critical_distance_parts_variants_from_other_words():
    entries = [
        ("either", "IY DH ER"), ("either", "AY DH ER"), ("tomato", "T AH M EY T OW"),
        ("tomato", "T AH M AA T OW"), ("splash", "S P L AE SH"), ("king", "K IH NG"),
        ("eether", "IY DH ER"),
    ]  # fmt: skip
    dictionary = DictionaryTable([word for word, _ in entries], [codes(phones) for _, phones in entries])
    pairs = VariantPairs.seeded(dictionary)
    assert not np.isin(pairs.rows[0, 1:, 1], [0, 1, 6]).any(), "a homophone is not another word"
    warp = pairs.fit()
    assert warp.distance(codes("IY DH ER"), codes("AY DH ER")) <= warp.critical
    assert warp.distance(codes("IY DH ER"), codes("K IH NG")) > warp.critical
