"""Patterns in made-up results, where each phone's leaning is known."""

from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from engine.patterns import find_patterns, ipa_of, pooled_patterns, tally
from engine.result import Evidence, Leaning, Phone, Stress, Syllable, Tone, Word


def word(written, *, tone=None, verdict="good"):
    """`Z>S:3` is a Z that leans to S with strength 3."""
    phones = []
    for token in written.split():
        phone, _, rest = token.partition(">")
        heard, _, strength = rest.partition(":")
        leaning = Leaning(heard=heard, heard_ipa=ipa_of(heard), strength=float(strength)) if rest else None
        phones.append(Phone(phone=phone, ipa=ipa_of(phone), start=0, end=0, score=90, leaning=leaning))
    common = {"text": "", "start": 0, "end": 0, "score": 90, "verdict": verdict}
    syllable = Syllable(**common, ipa="", stress=Stress(expected=True), phones=tuple(phones), tone=tone)
    return Word(**common, evidence=Evidence(), syllables=(syllable,))


def test_many_weak_leanings_make_a_habit_though_each_word_passes():
    words = [word(f"K IY Z>S:{strength}") for strength in (2.5, 4, 3, 2.8, 3.2, 2.6)]
    (pattern,) = find_patterns([*words, word("K IY Z")])
    assert (pattern.phone, pattern.heard, pattern.heard_ipa) == ("Z", "S", "s")
    assert (pattern.count, pattern.of) == (6, 7)
    assert pattern.words == (1, 4, 2, 3, 5, 0)


def test_one_stray_sound_is_no_pattern_however_sure():
    assert find_patterns([word("M AY>W:5")]) == ()


def test_a_few_leanings_among_many_clear_tokens_are_no_pattern():
    assert find_patterns([word("S IH>IY:4 T")] * 2 + [word("S IH T")] * 14) == ()


def test_a_habit_at_the_end_of_words_is_tied_to_that_position():
    (pattern,) = find_patterns([word("D AE D>T:4")] * 5 + [word("D UW")] * 5)
    assert (pattern.position, pattern.count, pattern.of) == ("final", 5, 5)


def test_the_surest_habit_comes_first_and_at_most_five_are_given():
    pairs = ["Z>S", "DH>D", "V>W", "IH>IY", "AE>EH", "R>L"]
    patterns = find_patterns([word(f"{pair}:5") for count, pair in enumerate(pairs, 3) for _ in range(count)])
    assert [each.phone for each in patterns] == ["R", "AE", "IH", "V", "DH"]


def test_a_habit_shows_over_attempts_that_each_have_none():
    attempt = [word("TH>S:3.5 IH N")]
    assert find_patterns(attempt) == ()
    (pattern,) = pooled_patterns(tally(attempt) * 6)
    assert (pattern.phone, pattern.heard, pattern.count) == ("TH", "S", 6)


def test_omitted_words_count_for_nothing():
    assert tally([word("Z>S:5", verdict="omitted")]) == []


def test_a_tone_is_named_by_its_letters():
    (pattern,) = find_patterns([word("m a", tone=Tone(expected=2, heard=3))] * 4)
    assert (pattern.phone, pattern.heard) == ("˧˥", "˨˩˦")


def test_a_result_without_leanings_counts_by_what_was_heard():
    old = word("TH")
    (syllable,) = old.syllables
    old = replace(old, syllables=(replace(syllable, phones=(replace(syllable.phones[0], heard="S"),)),))
    assert [(each.phone, each.heard_ipa) for each in find_patterns([old] * 3)] == [("TH", "s")]


@given(st.lists(st.sampled_from(["Z>S:4 UW", "B IY Z>S:2.5", "IH Z", "DH>D:5 AH", "DH>Z:3 IY"]), max_size=20))
def test_tallies_give_the_patterns_of_their_reading(written):
    words = list(map(word, written))
    assert {replace(each, words=()) for each in find_patterns(words)} == set(pooled_patterns(tally(words)))


def test_a_habit_that_is_plain_in_a_minority_of_tokens_is_found():
    (pattern,) = find_patterns([word("S IH N>NG:5 IY")] * 4 + [word("S AH N IY")] * 16)
    assert (pattern.phone, pattern.heard, pattern.count, pattern.of) == ("N", "NG", 4, 20)
