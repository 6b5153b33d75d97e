import json
from dataclasses import replace
from itertools import groupby, product

import numpy as np
import pytest

from engine import Amendment
from engine.acoustic.codes import BLANK, CODE_COUNT, CODES
from engine.variants.ctc_likelihood import WordPosteriorBatch, WordPosteriors, lattice_log_likelihood
from engine.variants.mce_selection import pool_candidates, select_variants
from engine.variants.proposals import TeacherVocabulary
from engine.variants.word_segment import WordSegment
from tests.support.posteriors import VARIANT_MODEL, codes, fake_posteriors, fake_segment

GUESS = "R OY1 S IH0 N"


@pytest.fixture
def noise():
    return np.log(np.random.default_rng(0).dirichlet(np.ones(CODE_COUNT), 6)).astype(np.float32)


def over_all_paths(spikes, phones):
    return sum(
        np.exp(spikes[range(len(spikes)), path].sum(dtype=float))
        for path in product((BLANK, *phones), repeat=len(spikes))
        if tuple(code for code, _ in groupby(path) if code) == phones
    )


def proposed(segments, words=(), amendments=(), rejected=(), **options):
    proposals = TeacherVocabulary.of(VARIANT_MODEL, words, amendments, rejected).propose(segments, **options)
    return [(each.word, " ".join(each.phones), each.evidence) for each in proposals]


def test_a_likelihood_is_the_sum_over_every_path_through_the_word_and_its_neighbours(noise):
    fits = WordPosteriorBatch.of(
        [WordPosteriors(noise), WordPosteriors(noise, before=CODES["S"])]
    ).log_likelihoods(codes("T AA"))
    expected = [over_all_paths(noise, codes(phones)) for phones in ("T AA", "S T AA")]
    assert fits == pytest.approx(np.log(expected), abs=1e-3)


def test_a_lattice_fits_as_the_weighted_sum_of_its_pronunciations(noise):
    slots = np.zeros((2, CODE_COUNT), np.float32)
    slots[0, [CODES["T"], CODES["D"], BLANK]], slots[1, CODES["AA"]] = (1, 0.5, 0.1), 1
    weights = {"T AA": 1, "D AA": 0.5, "AA": 0.1}
    expected = sum(weight * over_all_paths(noise, codes(phones)) for phones, weight in weights.items())
    assert lattice_log_likelihood(WordPosteriors(noise), slots) == pytest.approx(np.log(expected), abs=1e-3)


def test_a_sound_shared_with_the_word_before_is_not_taken_for_dropped():
    shared = fake_posteriors("S S EY D IY", before=CODES["S"])
    shared = WordPosteriors(np.delete(shared.spikes, 2, axis=0), before=shared.before)
    assert not WordSegment.of(
        "sadie", shared, [("S", "EY1", "D", "IY0")], VARIANT_MODEL.rules, guessed=True
    ).is_unusual


@pytest.mark.parametrize(
    ("said", "phones"),
    [
        ("R OW SH IY N", "R OW1 SH IY0 N"),
        ("R OY K IH N", "R OY1 K IH0 N"),
        ("R OY S IH N Y AH", "R OY1 S IH0 N Y AH0"),
        ("R OY S N", "R OY1 S N"),
    ],
)
def test_phones_that_were_changed_added_or_dropped_are_proposed(said, phones):
    assert proposed([fake_segment("roisin", GUESS, said, guessed=True)]) == [("roisin", phones, (0,))]


def test_a_rule_settles_a_sound_that_could_be_either():
    assert fake_segment("roisin", GUESS, "R OY K/Z IH N", guessed=True).heard == ("R", "OY1", "Z", "IH0", "N")


def test_a_word_said_as_listed_gets_no_proposal():
    assert proposed([fake_segment("roisin", GUESS, "R OY S/SH IH N", guessed=True)]) == []


def test_a_word_gets_two_at_most_and_those_explain_the_most_readings():
    said = ["R OW SH IY N"] * 3 + ["R AA SH AH M"] + ["L UW Z EH N"] * 2
    assert proposed([fake_segment("roisin", GUESS, each, guessed=True) for each in said]) == [
        ("roisin", "R OW1 SH IY0 N", (0, 1, 2)),
        ("roisin", "L UW1 Z EH0 N", (4, 5)),
    ]


def test_the_sounds_of_an_everyday_word_or_of_another_of_the_teachers_are_not_proposed():
    assert proposed([fake_segment("think", "TH IH1 NG K", "S IH NG K")]) == []
    dana = [fake_segment("dinah", "D AY1 N AH0", "D EY N AH")]
    assert proposed(dana, words=["dinah"]) == [("dinah", "D EY1 N AH0", (0,))]
    assert proposed(dana, words=["dinah", "dana"]) == []


@pytest.mark.parametrize("words", [["dinah", "dana"], ["dana", "dinah"]])
def test_an_accepted_pronunciation_that_another_of_the_teachers_words_has_names_it(words):
    phones = ("D", "EY1", "N", "AH0")
    assert (
        TeacherVocabulary.of(VARIANT_MODEL, words, [Amendment("dinah", phones)]).sounds_like("dinah", phones)
        == "dana"
    )


def test_a_variant_that_would_take_a_competitors_recording_is_passed_over():
    lexicon = {"kara": [codes("K AA R AH")], "cora": [codes("K AO R AH")]}
    kara, cora = (
        fake_segment("kara", "K AA1 R AH0", "K OW R AH"),
        fake_segment("cora", "K AO1 R AH0", "K OW/OW/AO R AH"),
    )
    cora.excerpt.spikes[3, CODES["AO"]] -= 1
    pools = {"kara": pool_candidates([kara.candidates])}
    assert select_variants(lexicon, [kara], pools, guesses=()) == {"kara": [codes("K OW R AH")]}
    assert select_variants(lexicon, [kara, cora], pools, guesses=()) == {"kara": []}


def test_a_usual_error_is_not_proposed_on_the_word_of_learners_alone():
    segments = [fake_segment("weather", "W EH1 DH ER0", "W EH Z ER")] * 5
    assert proposed(segments, by_learners=range(5)) == []
    assert [phones for _, phones, _ in proposed(segments, by_learners=range(4))] == ["W EH1 Z ER0"]


def test_a_usual_error_is_not_proposed_as_the_runner_up_of_several_learners():
    said, listed = ("W EH V/Z ER", "W EH ZH/Z ER", "W EH JH/Z ER"), "W EH1 DH ER0"
    ranked = (("V", "Z"), ("ZH", "Z"), ("JH", "Z"))
    segments = [
        replace(
            fake_segment("weather", listed, each),
            candidates=tuple(codes(f"W EH {phone} ER") for phone in phones),
        )
        for each, phones in zip(said, ranked, strict=True)
    ]
    assert [phones for _, phones, _ in proposed(segments)] == ["W EH1 Z ER0"]
    assert "W EH1 Z ER0" not in [phones for _, phones, _ in proposed(segments, by_learners=range(3))]


def test_what_was_accepted_or_rejected_is_not_proposed_again_nor_its_runner_up():
    segments, heard = (
        [fake_segment("roisin", GUESS, "R OW/AH SH IY N", guessed=True)],
        ("R", "OW0", "SH", "IY1", "N"),
    )
    assert len(proposed(segments)) == 1
    assert proposed(segments, amendments=[Amendment("roisin", heard)]) == []
    assert proposed(segments, rejected=[("roisin", heard)]) == []


def test_a_stored_segment_makes_the_same_proposal():
    fresh = fake_segment("roisin", GUESS, "R OW SH IY N", guessed=True)
    assert proposed([WordSegment.from_bytes(fresh.to_bytes())]) == [("roisin", "R OW1 SH IY0 N", (0,))]


def test_a_segment_that_schools_have_stored_opens_and_is_written_back_the_same():
    header = {
        "word": "ah",
        "excerpt": [0, 5],
        "expected": ["AA1"],
        "guessed": False,
        "heard": ["AE1"],
        "candidates": [[2]],
        "gain": 3.0,
        "bar": -4.5,
        "start": 0.1,
        "end": 0.3,
    }
    frames = np.full((2, 40), -1.5, "<f2").tobytes()
    stored = WordSegment.from_bytes(json.dumps(header).encode() + b"\n" + frames)
    assert (stored.threshold, stored.heard, stored.excerpt.after) == (-4.5, ("AE1",), 5)
    line, _, rest = stored.to_bytes().partition(b"\n")
    assert (json.loads(line), rest) == (header, frames)
