import numpy as np

from engine.scoring.phone.leanings import RivalRatios, leaning_strengths
from engine.training.phones.natives import own_tables

CODES = 4
USUAL = np.array([-9, 0, -4, -11], np.float32)
"""Natives' ratios for phone 1. Its nearest rival is 2, and 3 is a foreign sound."""


def tokens(count, seed, shift=0):
    ratios = USUAL + np.random.default_rng(seed).normal(0, 1.5, (count, CODES)).astype(np.float32)
    ratios[:, 3] += shift
    priors = np.tile(np.array([-1.5, -np.inf, 0, 0], np.float32), (count, 1))
    return RivalRatios(np.ones(count, np.int64), np.zeros(count, np.int64), ratios, priors)


def leanings(tables, reading):
    rivals, doubts = reading.doubts(tables.usual_ratios)
    return rivals, leaning_strengths(doubts, tables.native_doubts[reading.codes, reading.classes])


def test_a_fifth_of_other_natives_tokens_lean():
    _, strengths = leanings(own_tables([tokens(6000, seed=0)]), tokens(2000, seed=1))
    assert 0.17 < np.mean(strengths > 0) < 0.23


def test_an_accent_leans_to_its_sound_though_that_is_never_the_likeliest_rival():
    accented = tokens(500, seed=2, shift=4)
    rivals, strengths = leanings(own_tables([tokens(6000, seed=0)]), accented)
    assert np.mean(accented.doubts()[0] == 3) < 0.15
    assert np.mean((rivals == 3) & (strengths > 0)) > 0.8


def test_a_language_with_few_natives_gets_no_tables_of_its_own():
    assert own_tables([tokens(400, seed=0)]) is None
