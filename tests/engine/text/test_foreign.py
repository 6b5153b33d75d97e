import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.errors import Refusal
from engine.text.frontend import read_text
from engine.text.languages import LANGUAGES, espeak_voice, is_right_to_left, normalise_tag


@pytest.mark.parametrize(
    ("language", "parted"),
    [
        ("es", "ge|me|las"), ("es", "gui|ta|rra"), ("es", "pa|ís"), ("es", "ciu|dad"), ("de", "Lap|pen"),
        ("de", "Eis|schrank"), ("de", "Sand|strah|len"), ("de", "acht|hun|dert"), ("de", "Mäd|chen"),
        ("de", "Leh|rer"), ("de", "Kat|ze"), ("de", "ver|ste|hen"), ("fr", "neu|vième"),
        ("fr", "oi|seau"), ("it", "fa|mi|glia"),
        ("pt-BR", "co|ra|ção"), ("ru", "хо|ро|шо"), ("el", "κα|λη|μέ|ρα"), ("hi", "दु|नि|या"),
        ("ko", "한|국|어"), ("ja", "コー|ヒー"),
    ],
)  # fmt: skip
def test_a_word_is_parted_into_syllables_that_have_sounds(word, language, parted):
    syllables = word(parted.replace("|", ""), language).pronunciations[0].syllables
    assert [syllable.text for syllable in syllables] == parted.split("|")
    assert all(syllable.phones for syllable in syllables)


def test_a_teachers_breaks_share_out_the_sounds_and_are_not_spoken():
    script = read_text("ge·me·las", language="es")
    syllables = script.words[0].pronunciations[0].syllables
    assert [(part.text, "".join(part.ipa), part.stress) for part in syllables] == [
        ("ge", "xe", 0),
        ("me", "me", 1),
        ("las", "las", 0),
    ]
    assert script.spoken == "gemelas"


def test_a_language_with_no_rules_has_only_the_teachers_breaks():
    script = read_text("ba·ba mi", language="yo")
    assert [[part.text for part in word.pronunciations[0].syllables] for word in script.words] == [
        ["ba", "ba"],
        ["mi"],
    ]
    assert not script.has_sounds


def test_cantonese_is_read_by_character_with_tones():
    words = read_text("你好。", language="yue").words
    assert [word.text for word in words] == ["你", "好"]
    assert "".join(words[1].pronunciations[0].syllables[0].ipa).endswith("˧˥")


@pytest.mark.parametrize(
    ("text", "stressed", "sounds"),
    [("молоко́", "ко́", "ko"), ("до́рого", "до́", "do"), ("за́мок", "за́", "zɑ"), ("замо́к", "мо́к", "mok"),
     ("ребенок", "бе", "bʲɵ")],
)  # fmt: skip
def test_russian_obeys_a_stress_mark_and_reads_e_as_yo(word, text, stressed, sounds):
    syllables = word(text, "ru").pronunciations[0].syllables
    assert [(each.text, "".join(each.phones)) for each in syllables if each.stress == 1] == [
        (stressed, sounds)
    ]


def test_a_russian_e_passes_as_yo_in_a_word_that_is_not_listed(word):
    assert word("котёл", "ru").pronunciations[0].phones in [
        p.phones for p in word("котел", "ru").pronunciations
    ]


@pytest.mark.parametrize(
    ("text", "said"), [("こんにちは", "こんにちわ"), ("うちへ", "うちえ"), ("これはぺん", "これわぺん")]
)
def test_japanese_particles_are_wa_and_e(word, text, said):
    assert word(text, "ja").pronunciations[0].phones == word(said, "ja").pronunciations[0].phones


@pytest.mark.parametrize("text", ["はは", "はな", "へや"])
def test_the_same_kana_keep_their_h_in_a_word(word, text):
    assert word(text, "ja").pronunciations[0].phones.count("h") == text.count("は") + text.count("へ")


def test_right_to_left_words_stay_in_reading_order():
    script = read_text("\u200fمرحبا، بالعالم؟", language="ar")
    assert [(word.text, word.ends_phrase) for word in script.words] == [("مرحبا", True), ("بالعالم", True)]
    assert [is_right_to_left(tag) for tag in ("ar", "he-IL", "pa-Arab", "pa", "en")] == [1, 1, 1, 0, 0]


def test_vowels_that_are_not_written_are_a_guess(word):
    assert word("مرحبا", "ar").pronunciations[0].guessed
    assert not word("مَرْحَبًا", "ar").pronunciations[0].guessed


def test_a_numeral_that_cannot_be_spelled_out_gets_a_message():
    with pytest.raises(Refusal, match=r"“3”.*Write it in words"):
        read_text("ba 3", language="yo")


@pytest.mark.parametrize(
    ("typed", "tidy"), [("es_mx", "es-MX"), (" EN-uk ", "en-GB"), ("zh-hant", "zh-Hant")]
)
def test_a_tag_is_normalised(typed, tidy):
    assert normalise_tag(typed) == tidy


@pytest.mark.parametrize("tag", ["", "English (UK)", "../en"])
def test_a_malformed_tag_is_refused(tag):
    with pytest.raises(Refusal, match="not a language tag"):
        read_text("hello", language=tag)


def test_every_offered_language_reads_a_name():
    for tag, _ in LANGUAGES:
        script = read_text("Maria", language=tag)
        assert script.has_sounds == (espeak_voice(tag) is not None and tag != "th"), tag


@given(
    st.text("abcdefghilmnoprstuvzáéñüß", min_size=1, max_size=14), st.sampled_from(["es", "de", "it", "pl"])
)
def test_the_syllables_of_any_word_spell_it(text, language):
    try:
        (word,) = read_text(text, language=language).words
    except Refusal:
        assert set(text) == {"h"}
    else:
        letters = "".join(syllable.text for syllable in word.pronunciations[0].syllables)
        # Spanish spells out a word with no vowel, and every language reads a unit or a title in full.
        assert letters == text or not set(text) & set("aeiouáéü") or len(text) <= 3
