import numpy as np
import pytest

from engine.acoustic.codes import SYMBOLS
from engine.acoustic.inventory import PhoneInventory, Rivalry, inventory_of
from engine.acoustic.recogniser import Posteriorgram
from engine.acoustic.units import UNIT_CODES, UNITS
from engine.errors import ModelError
from engine.languages import CHECKED_LANGUAGES, checked_language
from engine.text.phones import CONFUSED_PAIRS


def rivalry(language, expected, heard):
    inventory = inventory_of(language)
    return inventory.rivalry[inventory.symbols.index(expected), inventory.symbols.index(heard)]


def test_english_has_the_codes_that_stored_data_uses_and_the_pairs_that_training_swaps():
    english = inventory_of("en")
    assert english.symbols[: english.own_count] == SYMBOLS
    assert set(english.near_pairs[::2]) == set(CONFUSED_PAIRS)


@pytest.mark.parametrize("language", CHECKED_LANGUAGES)
def test_the_two_sounds_of_a_near_pair_differ_and_no_sound_is_its_own_rival(language):
    inventory = inventory_of(language)
    for first, second in map(inventory.to_codes, inventory.near_pairs):
        assert (inventory.taught[:, first] > inventory.accepted[:, second]).any()
        # A recogniser would learn to hear both phones as a unit that they shared.
        assert not (inventory.taught[:, first] * inventory.taught[:, second]).any()
    assert (np.diag(inventory.rivalry) == Rivalry.NEVER).all()


def test_rivals_are_weighed_by_how_likely_a_learner_is_to_say_them():
    assert (
        rivalry("es", "x", "ɡ") > rivalry("es", "x", "dʒ") > rivalry("es", "x", "m") > rivalry("es", "x", "a")
    )
    assert rivalry("es", "m", "dʒ") == rivalry("fr", "e", "ɛ") == Rivalry.NEVER


def test_a_sound_that_english_lacks_has_only_an_ipa_name():
    english = inventory_of("en")
    assert english.name(english.symbols.index("r")) == (None, "r")
    assert english.name(english.codes["TH"]) == ("TH", "θ")
    assert english.name(0) == ("", "")


def test_allophones_are_summed_and_unused_units_are_shared_out():
    spanish, chances = inventory_of("es"), np.full((1, len(UNITS)), 1e-9, np.float32)
    for unit, chance in {"": 0.2, "b": 0.1, "β": 0.2, "p": 0.1, "ʈʂ": 0.4}.items():
        chances[0, UNIT_CODES[unit]] = chance
    logs = np.log(chances)
    found = np.exp(Posteriorgram(logs, logs, np.zeros(1)).projected(spanish.accepted).spikes[0])
    assert found[spanish.to_codes(["", "b", "p"])] == pytest.approx([0.2, 0.6, 0.2], abs=1e-4)


def test_a_gain_multiplies_a_sounds_odds_and_leaves_silence_as_it_was():
    inventory = PhoneInventory.from_data("xx", {"phones": "a o", "gains": {"o": 3}})
    chances = np.full((1, len(UNITS)), 1e-9, np.float32)
    chances[0, [UNIT_CODES[unit] for unit in ("", "a", "o")]] = 0.2, 0.4, 0.4
    found = Posteriorgram(np.log(chances), np.log(chances), np.zeros(1))
    spikes = found.projected(inventory.accepted, inventory.gains).spikes
    assert np.exp(spikes[0]) == pytest.approx([0.2, 0.2, 0.6], abs=1e-4)


def test_an_unknown_sound_in_the_data_is_named():
    with pytest.raises(ModelError, match="ʘ"):
        PhoneInventory.from_data("xx", {"phones": "a ʘ"})


@pytest.mark.parametrize(("tag", "folder"), [("es-MX", "es"), ("cmn", "zh"), ("zh-HK", None), ("it", None)])
def test_a_tag_finds_its_folder(tag, folder):
    assert checked_language(tag) == folder
