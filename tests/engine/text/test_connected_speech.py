import pytest

from engine.text.phones import CONFUSED_PAIRS

MINIMAL_PAIRS = {
    ("TH", "S"): "think sink", ("TH", "F"): "three free", ("TH", "T"): "thank tank", ("DH", "D"): "they day",
    ("DH", "Z"): "breathe breeze", ("R", "L"): "right light", ("V", "W"): "vest west",
    ("V", "B"): "very berry", ("F", "P"): "fan pan", ("P", "B"): "pack back", ("T", "D"): "bet bed",
    ("K", "G"): "coat goat", ("S", "Z"): "price prize", ("S", "SH"): "see she", ("CH", "SH"): "chair share",
    ("JH", "Y"): "jet yet", ("N", "NG"): "thin thing", ("N", "L"): "night light", ("M", "N"): "some sun",
    ("IY", "IH"): "sheep ship", ("EH", "AE"): "bed bad", ("UW", "UH"): "fool full", ("AE", "AH"): "cat cut",
    ("AA", "AH"): "cop cup", ("EY", "EH"): "late let", ("OW", "AO"): "boat bought", ("ER", "AO"): "work walk",
}  # fmt: skip
ENDINGS = ["cats cat", "walked walk", "cold coal", "played play", "card car", "can't can", "planned plan"]


@pytest.mark.parametrize("language", ["en", "en-GB"])
@pytest.mark.parametrize("frame", ["[{}]", "say [{}] again", "say [{}] now", "say [{}] to me"])
def test_no_accepted_reading_hides_a_confused_sound_or_a_lost_ending(sounds, language, frame):
    for pair in [*(MINIMAL_PAIRS[phones] for phones in CONFUSED_PAIRS), *ENDINGS]:
        one, other = (set(sounds(frame.format(word), language)) for word in pair.split())
        assert one.isdisjoint(other), pair


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("a new [record]", "R EH K ER D"),
        ("They [record] it", "R IH K AO R D"),
        ("I [read] it yesterday", "R EH D"),
        ("I [read] it yesterday", "R IY D"),
        ("I [would] have to go", "W AH D"),
        ("I would [have] to go", "HH AE F"),
        ("I would [have] to go", "HH AE V"),
        ("I would have [to] go", "T AH"),
        ("What [are] you doing?", "ER"),
        ("What [are] you doing?", "AH"),
        ("I want [to] go", "AH"),
        ("I am [going] to eat", "G AH N"),
        ("[Did] you go?", "D IH JH"),
        ("ask [her] now", "ER"),
        ("ask [her] to come", "AH"),
        ("[this] shop", "DH IH SH"),
        ("[have] fun", "HH AE F"),
        ("a fish [soup]", "SH UW P"),
        ("fish [and] chips", "AH N"),
        ("[next] week", "N EH K S"),
        ("twenty", "T W EH N IY"),
        ("caught", "K AA T"),
    ],
)
def test_native_readings_pass(sounds, text, phones):
    assert phones in sounds(text)


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("had", "HH AH D"),
        ("Yes, I [can].", "K AH N"),
        ("[Her] dog", "ER"),
        ("I like [to] go", "AH"),
        ("a fish, [soup] and tea", "SH UW P"),
        ("[this] soup", "DH IH SH"),
        ("[next] Easter", "N EH K S"),
        ("thousand", "TH AW Z AH N"),
        ("nice", "N IY S"),
        ("catch", "K EH CH"),
        ("car", "K AA"),
    ],
)
def test_a_reading_that_is_wrong_in_its_place_does_not_pass(sounds, text, phones):
    assert phones not in sounds(text)


def test_the_changes_before_a_vowel(sounds):
    assert (sounds("the apple")[0], sounds("the pear")[0]) == ("DH IY", "DH AH")


@pytest.mark.parametrize(
    ("text", "british", "american"),
    [
        ("store", "S T AO", "S T AO R"),
        ("brother", "B R AH DH AH", "B R AH DH ER"),
        ("here", "HH IH AH", "HH IY R"),
        ("ask", "AA S K", "AE S K"),
        ("can't", "K AA N T", "K AE N T"),
        ("Bob", "B AO B", "B AA B"),
        ("tune", "T Y UW N", "T UW N"),
        ("secretary", "S EH K R AH T R IY", "S EH K R AH T EH R IY"),
        ("schedules", "SH EH D Y UW L Z", "S K EH JH UH L Z"),
        ("clerk", "K L AA K", "K L ER K"),
        ("Z", "Z EH D", "Z IY"),
    ],
)
def test_british_lessons_accept_british_readings_as_well(sounds, text, british, american):
    assert {british, american} <= set(sounds(text, "en-GB"))
    assert british not in sounds(text, "en")


def test_a_british_reading_is_shown_in_british_symbols(word):
    assert word("dog", "en-GB").pronunciations[0].syllables[0].ipa == ("d", "ɒ", "ɡ")
