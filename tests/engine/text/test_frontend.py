import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.errors import Refusal
from engine.text.english import MOST_PRONUNCIATIONS
from engine.text.espeak import phonemise
from engine.text.frontend import read_text
from engine.text.phones import PHONES


def phones_of(script):
    return [[reading.phones for reading in word.pronunciations] for word in script.words]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a well-known check-in", "a well-known check-in"),
        ("“Stop!” she said — twice…", "Stop she said twice"),
        ("a - b", "a b"),
        ("wait...what—no", "wait what no"),
        ("It costs $12.50.", "It costs $12.50"),
        ("'hello' (said) the dogs'", "hello said the dogs"),
        ("<script>alert(1)</script>", "script alert 1 script"),
        ("Robert'); --", "Robert"),
        ("**very** _good_ 👍🏽 job", "very good job"),
    ],
)
def test_there_is_one_word_for_each_written_word(text, words):
    script = read_text(text)
    assert [word.text for word in script.words] == words.split()
    assert script.text == text


@pytest.mark.parametrize(
    "saved",
    [
        "\ufeffI don't like well-known coffee\r\n",
        "I don’t like well‑known coffee",
        "I don`t like well‐known coffee",
        "  I\xa0don't\tlike\u3000well-known\u2009coffee ",
        "\u200eI don't li\u200bke well-known cof\xadfee",
        "Ｉ don't like well-known coﬀee",
        "I don't like ❤️ well-known coffee ☕",
        "I don 't like well-known cof-\nfee",
        'I don"t like well-known coffee :D <3',
        "I do n't like \x1b[32mwell-known\x1b[0m coffee",
        "I dont like well-known cofffee",
        "I DON'T LIKE WELL-KNOWN COFFEE",
    ],
)
def test_a_text_as_people_paste_it_sounds_like_the_clean_one(saved):
    assert phones_of(read_text(saved)) == phones_of(read_text("I don't like well-known coffee"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (" \n", "empty"),
        ("?!", "punctuation"),
        ("🙂", "emoji"),
        ("Привет мир", "Cyrillic"),
        ("hеllo", "Cyrillic"),
        ("你好", "Chinese"),
        ("caf\ufffd", "damaged"),
        ("donâ€™t", "damaged"),
        ("a" * 101, "too long for one word"),
        ("ǃʘ", "cannot tell how to say"),
        ("a·b·c·e·e·e·e·e·e·e·e", "syllables"),
    ],
)
def test_a_bad_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refusal, match=cause) as refusal:
        read_text(text)
    assert refusal.value.status == "bad_text"


def test_the_limit_on_words_is_exact():
    assert len(read_text("go " * 5, max_words=5).words) == 5
    with pytest.raises(Refusal, match="more than 5 words") as refusal:
        read_text("go " * 6, max_words=5)
    assert refusal.value.status == "too_long"


def test_a_voice_is_given_no_markup():
    assert read_text("<b>“Stop!”</b> she said [[twice]] - 🙂 go").spoken == "B Stop! B she said, go"


def test_fixed_phones_are_the_only_reading_and_leave_other_words_free():
    script = read_text("read record", phones=[["R", "EH1", "D"], None])
    assert phones_of(script)[0] == [("R", "EH", "D")]
    assert len(phones_of(script)[1]) > 1


def test_fixed_phones_set_the_stress_and_end_the_guessing():
    (word,) = read_text("Saoirse", phones=[["S", "IH1", "R", "SH", "AH0"]]).words
    (reading,) = word.pronunciations
    assert [(part.text, part.stress) for part in reading.syllables] == [("Saoir", 1), ("se", 0)]
    assert not reading.guessed


def test_piper_is_given_a_fixed_word_as_espeak_would_write_it():
    script = read_text("I read it.", phones=[None, ["R", "EH1", "D"], None])
    assert script.phonetic == f"I [[{''.join(phonemise('red', 'en-us')[0])}]] it."
    assert script.spoken == "I read it."


@pytest.mark.parametrize(
    ("phones", "language", "cause"),
    [
        ([["G", "OW1"], ["G", "OW1"]], "en", "phones are given for 2"),
        ([["G", "OH1"]], "en", "“OH1”"),
        ([["G1", "OW1"]], "en", "“G1”"),
        ([[]], "en", "must be a list"),
        ([["G", "OW1"]], "de", "is not one of these"),
    ],
)
def test_bad_fixed_phones_are_refused_with_their_cause(phones, language, cause):
    with pytest.raises(Refusal, match=cause):
        read_text("go", language=language, phones=phones)


PIECES = [
    *"0123456789$£€%.,:/-–+=#&@'’°×· ()éßŋ½²ⅷ\u200b\u0301",
    " ", " ", "00", "1999", "am", "th", "km", "May", "St",
    "I", "IV", "W", "re", "BBC", "dog", "'s",
]  # fmt: skip


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from(PIECES), max_size=8).map("".join) | st.text(max_size=12),
    st.sampled_from(["en", "en-GB", "de", "zh"]),
)
def test_any_text_is_refused_or_gives_sayable_words_in_their_places(text, language):
    try:
        script = read_text(text, language=language)
    except Refusal:
        return
    end = 0
    for word in script.words:
        assert word.offset >= end
        end = word.offset + len(word.text)
        assert text[word.offset : end] == word.text
        assert 1 <= len(word.pronunciations) <= MOST_PRONUNCIATIONS
        for syllable in (syllable for reading in word.pronunciations for syllable in reading.syllables):
            assert len(syllable.phones) == len(syllable.ipa)
            assert not script.is_english or (syllable.phones and set(syllable.phones) <= set(PHONES))


def test_threads_do_not_mix_their_languages():
    jobs = [(f"ge{'la' * count}s", voice) for count in range(1, 30) for voice in ("es", "de", "it")]
    with ThreadPoolExecutor(6) as pool:
        scripts = list(pool.map(lambda job: read_text(job[0], language=job[1]), jobs))
    first_sounds = {(script.language, script.words[0].pronunciations[0].phones[0]) for script in scripts}
    assert first_sounds == {("es", "x"), ("de", "ɡ"), ("it", "dʒ")}


def test_every_corpus_text_reads_and_keeps_its_fixed_phones(corpora):
    for name in ("speechocean762", "emodb", "common-voice", "accent-archive"):
        for manifest in (corpora / name).glob("*.jsonl"):
            for row in map(json.loads, manifest.read_text(encoding="utf-8").splitlines()):
                fixed = [word["phones"] for word in row["words"]] if "words" in row else None
                script = read_text(row["text"], language=row["language"], phones=fixed)
                assert script.has_sounds, row["text"]
                if fixed:
                    assert phones_of(script) == [[tuple(p.rstrip("012") for p in word)] for word in fixed]
