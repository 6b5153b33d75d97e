"""Each language's tips, examples and minimal pairs, checked against its text front end and its phones."""

import html
import re
from functools import cache
from itertools import product

import pytest

from app.features.sounds import bank
from app.features.sounds.contrast import contrast_between
from app.features.sounds.diagram import diagram_of
from app.features.sounds.guide import sounds_of
from engine.api.languages import CHECKED_LANGUAGES, inventory_of, language_data
from engine.api.patterns import TONE_LETTERS
from engine.api.text import read_text
from tests.support.web import text_of

# test_sounds.py checks English against the dictionary's own package.
OTHERS = [language for language in CHECKED_LANGUAGES if language != "en"]


@cache
def readings(text, language):
    """For each word, the phones and tones of each accepted pronunciation."""

    def sounds(syllable):
        return (*syllable.phones, *([TONE_LETTERS[syllable.tone]] if syllable.tone else []))

    return [
        [sum(map(sounds, each.syllables), ()) for each in word.pronunciations]
        for word in read_text(text, language=language).words
    ]


@pytest.mark.parametrize("language", CHECKED_LANGUAGES)
def test_every_phone_and_tone_has_a_page_and_every_listed_rival_a_tip_and_a_name(language):
    inventory, sounds = inventory_of(language), sounds_of(language)
    tones = TONE_LETTERS.values() if inventory.has_tones else ()
    assert set(sounds) == {*inventory.symbols[1 : inventory.own_count], *tones}
    assert all(diagram_of(sound).sides or sound.tone for sound in sounds.values())
    listed = language_data(language, "phones")["rivals"]
    contrasts = {
        (phone, rival): contrast_between(language, phone, rival)
        for phone, rivals in listed.items()
        for rival in rivals.split()
    }
    assert [key for key, each in contrasts.items() if each.tip == each.expected.tip] == []
    assert [key for key, each in contrasts.items() if not (each.heard.code or each.heard.name)] == []


@pytest.mark.parametrize("language", OTHERS)
def test_each_example_and_sentence_has_its_sound(language):
    lacking = [
        (code, text, readings(text, language))
        for code, sound in sounds_of(language).items()
        for text in (*(example.text for example in sound.examples), *sound.sentences)
        if not any(code in each for word in readings(text, language) for each in word)
    ]
    assert lacking == []


def test_the_pinyin_of_each_example_is_the_front_ends():
    for example in (example for sound in sounds_of("zh").values() for example in sound.examples):
        words = read_text(example.characters, language="zh").words
        pinyin = "".join(each.romanised for word in words for each in word.pronunciations[0].syllables)
        assert "".join(example[:3]) == pinyin


@pytest.mark.parametrize("language", OTHERS)
def test_the_words_of_a_pair_differ_in_just_its_two_sounds(language):
    def differ_only_in(pair, sounds):
        return any(
            len(one) == len(other) and [(a, b) for a, b in zip(one, other, strict=True) if a != b] == [sounds]
            for one, other in product(*(readings(word, language)[0] for word in pair))
        )

    wrong = [
        (pair, [readings(word, language) for word in pair])
        for sounds in (tuple(key.split()) for key in language_data(language, "sounds")["pairs"])
        for pair in bank.minimal_pairs(language, *sounds)
        if not differ_only_in(pair, sounds)
    ]
    assert wrong == []


def test_only_sounds_that_never_come_before_the_same_vowel_lack_a_minimal_pair():
    lacking = {
        frozenset(pair)
        for language in OTHERS
        for pair in inventory_of(language).near_pairs
        if not bank.minimal_pairs(language, *pair)
    }
    assert lacking == {frozenset(pair.split()) for pair in ("ʈʂ tɕ", "ʈʂʰ tɕʰ", "ʂ ɕ")}


@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize("language", OTHERS)
def test_the_map_leads_to_each_sounds_page_and_its_drill_stays_in_the_language(site, language):
    guest, sounds = site.guest(), sounds_of(language)
    addresses = re.findall(r'href="(/sounds/[^"]+)"', guest.get(f"/sounds?language={language}").text)
    assert sorted(addresses) == sorted(sound.address for sound in sounds.values())
    for sound in sounds.values():
        page = html.unescape(guest.get(sound.address).text)
        assert sound.tip in page
        assert ("tone-shape" if sound.tone else "The mouth from the side") in page

    pair = next(iter(language_data(language, "sounds")["pairs"])).split()
    page = guest.get(contrast_between(language, *pair).drill_address)
    address = re.search(r'href="([^"]*step=1)"', page.text)[1]
    while "step=" in address:
        page = guest.get(html.unescape(address))
        assert f'name="language" value="{language}"' in page.text
        address = re.search(r'href="([^"]*)" data-next', page.text)[1]
    assert "That was the last step" in text_of(guest.get(html.unescape(address)))
    assert guest.get(f"/sounds/TH?language={language}").status_code == 404
