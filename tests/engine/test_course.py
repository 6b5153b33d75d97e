"""The shipped courses and checks, against the text front ends and each language's phones.toml."""

from collections import Counter
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from engine.acoustic.inventory import Rivalry, inventory_of
from engine.course import check_key, course_of, lessons_for_sound, shipped_lessons
from engine.languages import CHECKED_LANGUAGES, language_data
from engine.patterns import TONE_LETTERS
from engine.text.frontend import read_text
from engine.text.phones import is_vowel

each_language = pytest.mark.parametrize("language", CHECKED_LANGUAGES)


@cache
def scripts_of(key):
    lesson = shipped_lessons()[key]
    return [read_text(item.text, language=lesson.language, phones=item.phones()) for item in lesson.items]


def sounds_in(script):
    """The sounds of each word's usual reading, and Spanish ll, which is never the usual one."""
    syllables = [each for word in script.words for each in word.pronunciations[0].syllables]
    lateral = ["ʎ" for word in script.words if any("ʎ" in each.phones for each in word.pronunciations)]
    tones = [TONE_LETTERS[each.tone] for each in syllables if each.tone]
    return [phone for each in syllables for phone in each.phones] + tones + lateral


def contrasts_of(language):
    """Each expected sound with each likely rival."""
    inventory = inventory_of(language)
    pairs = np.argwhere(inventory.rivalry >= Rivalry.FOREIGN)
    tones = TONE_LETTERS.values() if inventory.has_tones else ()
    return [(inventory.symbols[phone], inventory.symbols[heard]) for phone, heard in pairs] + [
        (tone, heard) for tone in tones for heard in tones if tone != heard
    ]


def has_focus(lesson, item, script):
    words = [word.pronunciations[0] for word in script.words]
    match lesson.focus:
        case "endings":
            return any(word.phones[-1] in lesson.sounds for word in words)
        case "clusters":
            return any(not (is_vowel(a) or is_vowel(b)) for word in words for a, b in pairwise(word.phones))
        case "word stress":
            return any(len(word.syllables) > 1 for word in words)
        case "linking":
            return any(is_vowel(word.phones[0]) for word in words[1:])
        case "rhythm":
            return len(words) >= 3
        case "questions":
            return item.text.endswith("?")
        case "dialogue":
            return bool(read_text(item.cue, language=lesson.language).words)
        case "passage":
            return len(words) >= 30
    return lesson.focus is None


@pytest.mark.parametrize(
    ("language", "lessons", "items"),
    [("en", 60, 900), ("es", 10, 120), ("zh", 10, 120), ("fr", 5, 60), ("de", 5, 60)],
)
def test_each_course_is_large_enough_and_no_key_is_used_twice(language, lessons, items):
    course = course_of(language)
    assert len(course) >= lessons
    assert sum(len({item.text for item in lesson.items}) for lesson in course) >= items
    assert len(course) + 1 == len(language_data(language, "course")["lesson"])


@pytest.mark.parametrize("track", ["children", "adults"])
def test_each_english_track_has_every_level_and_every_kind_of_practice(track):
    course = course_of("en", track)
    assert {lesson.level for lesson in course} == {1, 2, 3, 4, 5}
    assert {lesson.focus for lesson in course} == {lesson.focus for lesson in course_of("en")}
    assert len(course) < len(course_of("en"))


@each_language
def test_every_item_can_be_scored_and_has_its_lessons_target(language):
    faults = []
    for lesson in (*course_of(language), shipped_lessons()[check_key(language)]):
        for item, script in zip(lesson.items, scripts_of(lesson.key), strict=True):
            if not inventory_of(language).can_score(script):
                faults.append((lesson.key, item.text, "cannot be scored"))
            if script.is_english and any(word.pronunciations[0].guessed for word in script.words):
                faults.append((lesson.key, item.text, "has a guessed word"))
            if lesson.sounds and lesson.sounds.isdisjoint(sounds_in(script)):
                faults.append((lesson.key, item.text, "lacks the sound"))
            if not has_focus(lesson, item, script):
                faults.append((lesson.key, item.text, f"lacks {lesson.focus}"))
    assert not faults, "\n".join(map(str, faults))


@each_language
def test_every_contrast_leads_to_a_lesson_on_it_with_the_sound_in_two_items(language):
    def is_taught(phone, heard):
        return any(
            {phone, heard} in lesson.contrasts
            and sum(phone in sounds_in(script) for script in scripts_of(lesson.key)) >= 2
            for lesson in lessons_for_sound(language, phone, heard)[:1]
        )

    assert [pair for pair in contrasts_of(language) if not is_taught(*pair)] == []


@each_language
def test_any_other_pattern_leads_to_a_lesson_that_has_its_sound(language):
    def is_practised(phone, position):
        best = lessons_for_sound(language, phone, "", position)[:1]
        return any(phone in sounds_in(script) for lesson in best for script in scripts_of(lesson.key))

    phones = [phone for phone in inventory_of(language).codes if phone]
    assert [(each, at) for each in phones for at in (None, "final") if not is_practised(each, at)] == []


def test_a_dropped_ending_leads_to_the_lesson_on_endings_and_a_swap_to_its_pair():
    assert lessons_for_sound("en", "T", "", "final")[0].key == "en/last-sounds"
    assert lessons_for_sound("en", "T", "D", "final")[0].key == "en/t-d"


@each_language
def test_the_check_has_each_contrasts_sound_three_times_and_fits_five_minutes(language):
    scripts = scripts_of(check_key(language))
    counts = Counter(sound for script in scripts for sound in sounds_in(script))
    assert {phone: counts[phone] for phone, _ in contrasts_of(language) if counts[phone] < 3} == {}
    syllables = sum(len(word.pronunciations[0].syllables) for script in scripts for word in script.words)
    assert len(scripts) >= 10
    # A slow reader says a syllable and a half a second, and needs ten seconds between sentences.
    assert syllables / 1.5 + 10 * len(scripts) <= 300
