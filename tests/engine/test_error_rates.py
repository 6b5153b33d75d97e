"""How often the scorer finds known errors in synthetic speech.

Single cases lie near its thresholds and turn with the processor, so each is counted and none must pass.
A case that it gets wrong stays here.
"""

import pytest

from engine.audio.playback import encode_wav
from engine.synthesis.voices import synthesise_many

VOICES = ("en_US-ljspeech-medium", "en_US-john-medium")
SWAPS = [
    ("think", "sink", "TH", "S"),
    ("right", "light", "R", "L"),
    ("vest", "west", "V", "W"),
    ("fan", "pan", "F", "P"),
    ("ship", "sip", "SH", "S"),
    ("light", "night", "L", "N"),
]
NAMES = [
    ("Roisin", "Rosheen"),
    ("Xochitl", "Sochee"),
    ("Martin", "Morgan"),
    ("Susan", "Simon"),
    ("Daniel", "David"),
    ("Sadhbh", "Sive"),
    ("Featherstonhaugh", "Fanshaw"),
]


@pytest.fixture
def read_all(assessor, models):
    """Each voice says `frame` with the second word of each case, and is scored against the first."""

    def read_all(frame, cases):
        said = [frame.format(case[1]) for case in cases]
        return [
            (case, assessor.assess(encode_wav(samples), frame.format(case[0])))
            for voice in VOICES
            for case, samples in zip(cases, synthesise_many(said, voice=voice, models=models), strict=True)
        ]

    return read_all


def assert_rate(what, outcomes, at_least):
    missed = [case for case, is_right in outcomes if not is_right]
    assert 1 - len(missed) / len(outcomes) >= at_least, f"Too seldom {what}. Missed: {missed}"


def phones_of(word):
    return [phone for syllable in word.syllables for phone in syllable.phones]


@pytest.mark.parametrize("frame", ["{}.", "The room was full of {}."], ids=["alone", "in a sentence"])
def test_a_swapped_sound_is_mostly_flagged_and_named_and_the_rest_stays_good(read_all, frame):
    flagged, named, spared, clean = [], [], [], []
    for case, result in read_all(frame, SWAPS):
        word = result.words[-1] if result.words else None
        first, *others = phones_of(word) if word else [None]
        flagged.append((case, word and word.verdict == word.syllables[0].verdict == "wrong"))
        named.append((case, word and (first.phone, first.heard) == case[2:]))
        spared.append((case, word and all(phone.score >= 80 and phone.heard is None for phone in others)))
        clean.append((case, word and not result.insertions))
    assert_rate("flagged", flagged, 0.7)
    assert_rate("named", named, 0.65)
    assert_rate("are the other phones good", spared, 0.7)
    assert_rate("free of insertions", clean, 0.6)


def test_a_name_with_several_wrong_sounds_is_mostly_flagged_alone(read_all):
    results = read_all("This is my friend {}.", NAMES)
    verdicts = [(case, [word.verdict for word in result.words]) for case, result in results]
    assert_rate("flagged", [(case, each[4:] in (["wrong"], ["omitted"])) for case, each in verdicts], 0.65)
    assert_rate(
        "are the other words good", [(case, each[:4] == ["good"] * 4) for case, each in verdicts], 0.85
    )


def test_another_name_alone_is_mostly_flagged_or_refused(read_all):
    results = read_all("{}.", NAMES)
    caught = [
        (case, all(word.verdict in ("wrong", "omitted") for word in each.words)) for case, each in results
    ]
    assert_rate("caught", caught, 0.65)


HARD_READINGS = [
    ("I was thinking about you", "I was sinking about you", 2),
    ("I think so", "I sink so", 1),
    ("Open your mouth", "Open your mouse", 2),
    ("I have three cats", "I have tree cats", 2),
    ("There were three", "They were three", 0),
    ("I red it yesterday", "I reed it yesterday", 1),
    ("two cats", "two cat", 1),
    ("think", "sink", 0),
    ("mouth", "mouse", 0),
    ("three", "tree", 0),
    ("Martin", "Morgan", 0),
    ("plays", "place", 0),
    ("bad", "bed", 0),
    ("pace", "place", 0),
    ("walked", "walkid", 0),
]


def test_errors_that_the_context_hides_are_mostly_not_good_and_often_flagged(assessor, models):
    verdicts = []
    for voice in VOICES:
        sounds = synthesise_many([f"{said}." for _, said, _ in HARD_READINGS], voice=voice, models=models)
        for (text, said, index), samples in zip(HARD_READINGS, sounds, strict=True):
            words = assessor.assess(encode_wav(samples), text).words
            verdicts.append(((said, voice), words[index].verdict if words else "good"))
    assert_rate("not good", [(case, verdict != "good") for case, verdict in verdicts], 0.75)
    assert_rate("flagged", [(case, verdict in ("wrong", "omitted")) for case, verdict in verdicts], 0.35)


ENGLISH_WAY = {
    "es": ["gemelas", "Jamaica", "queso", "jirafa", "Mi hija quiere jugo.", "La llave es de Guillermo."],
    "fr": ["oiseau", "Je voudrais un croissant.", "Ils mangent beaucoup de pain."],
}


def test_another_language_read_the_english_way_is_mostly_flagged_and_not_refused(assessor, models):
    outcomes = []
    for language, texts in ENGLISH_WAY.items():
        for text, samples in zip(texts, synthesise_many(texts, voice=VOICES[0], models=models), strict=True):
            words = assessor.assess(encode_wav(samples), text, language=language).words
            outcomes.append((text, any(word.verdict == "wrong" for word in words)))
    assert_rate("flagged", outcomes, 0.85)
