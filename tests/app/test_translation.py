import re

import pytest
from babel import Locale
from babel.messages import pofile

from app.cli.benchmark.fake_results import result_for
from app.core.translation import in_language, ngettext, translated
from app.core.translation.catalogue import PLACEHOLDER, PREFORMATTED_COMMENT, languages, path_of
from app.core.translation.extraction import extract_from_python
from app.translation import sources
from app.translation.updating import update
from engine.audio.quality import NOISY
from engine.text.frontend import read_text
from tests.support.factories import store_attempt
from tests.support.web import text_of

SPANISH = {"Accept-Language": "es-MX,es;q=0.9,en;q=0.8"}


def entries(path):
    with path.open("rb") as file:
        return {
            each.id[0] if each.pluralizable else each.id: each for each in pofile.read_po(file) if each.id
        }


def test_the_shipped_languages_are_these_five():
    assert {"ar", "en", "es", "fr", "zh-Hans"} <= set(languages())


@pytest.fixture(scope="module")
def learners_messages():
    return sources.messages(staff=False)


@pytest.mark.parametrize("language", languages()[1:])
def test_every_message_that_a_learner_meets_is_translated(language, learners_messages):
    found = entries(path_of(language))

    def is_done(message):
        entry = found.get(message.id)
        if not entry or entry.fuzzy or not entry.string or not all(entry.string):
            return False
        return entry.pluralizable == bool(message.plural) and (
            PREFORMATTED_COMMENT in entry.auto_comments or not message.is_preformatted
        )

    missing = {message.id: files for message, files in learners_messages.items() if not is_done(message)}
    assert missing == {}, f"Run python -m app.translation {language}, and translate these."


@pytest.mark.parametrize("language", languages()[1:])
def test_each_translation_has_the_placeholders_and_the_markup_of_its_original(language):
    def shape(text):
        stray = "%" in PLACEHOLDER.sub("", text).replace("%%", "")
        return set(PLACEHOLDER.findall(text)), sorted(re.findall(r'<[^>]*>?|[">&]', text)), stray

    for entry in entries(path_of(language)).values():
        original = entry.id[1] if entry.pluralizable else entry.id
        *singulars, last = entry.string if entry.pluralizable else [entry.string]
        if entry.user_comments:  # A translator's comment may say why a value is left out.
            assert shape(last)[0] <= shape(original)[0]
            assert shape(last)[1:] == shape(original)[1:]
        else:
            assert shape(last) == shape(original), last
        for text in singulars:
            # Arabic says "one minute" and "two minutes" with no numeral.
            allowed = [*entry.id, *(form.replace("%(num)s", "") for form in entry.id)]
            assert shape(text) in map(shape, allowed), text


def test_an_error_needs_no_mark_and_its_values_become_placeholders(tmp_path):
    path = tmp_path / "rules.py"
    path.write_text(
        '_FULL = "100% full."\nInvalid(_FULL)\nRefusal("bad_text", f"{a.text} or {b.text:>9}")\nprint("x")'
    )
    assert [message.id for message in extract_from_python(path)] == ["100%% full.", "%(text)s or %(text2)s"]


def test_the_engines_finished_messages_are_translated_with_their_values():
    with pytest.raises(Exception, match="more than 2 words") as refusal:
        read_text("one two three", language="en", max_words=2)
    with in_language("es"):
        assert "más de 2 palabras" in translated(refusal.value)
        assert "ruido" in translated(NOISY)
        assert translated("50% of a text that nobody knows") == "50% of a text that nobody knows"


def test_plurals_follow_each_languages_rule():
    def tries(language):
        with in_language(language):
            return [ngettext("%(num)s try left.", "%(num)s tries left.", number) for number in (1, 2)]

    assert tries("es") == ["Te queda 1 intento.", "Te quedan 2 intentos."]
    assert tries("zh-Hans") == ["还剩 1 次机会。", "还剩 2 次机会。"]


def test_a_new_catalogue_lists_the_messages_and_an_update_keeps_its_translations(tmp_path):
    path = tmp_path / "fr.po"
    missing = update(path, Locale("fr"), staff=False)
    path.write_text(
        path.read_text("utf-8").replace('msgid "Record"\nmsgstr ""', 'msgid "Record"\nmsgstr "Parle"'),
        "utf-8",
    )
    assert set(missing) - set(update(path, Locale("fr"), staff=False)) == {"Record"}
    assert entries(path)["Record"].string == "Parle"


def test_the_browsers_language_holds_until_one_is_chosen_and_a_members_choice_stays_theirs(site, learner):
    def language(visitor, accepted="en"):
        return re.search(r'<html lang="(.*?)"', visitor.get("/", headers={"Accept-Language": accepted}).text)[
            1
        ]

    guest = site.guest()
    asked = {"it, es;q=0.5, en;q=0.4": "es", "zh-CN": "zh-Hans", "es;q=0, de": "en", ";q=x,,*": "en"}
    assert {header: language(guest, header) for header in asked} == asked
    assert guest.post("/language", language="es", back="/sounds?x=1").url.path == "/sounds"
    assert language(guest, "zh") == "es"
    assert guest.post("/language", language="../es").status_code == 422
    assert guest.post("/language", language="en", back="//school.test").url.host == "testserver"

    learner.post("/language", language="zh-Hans")
    learner.post("/sign-out")
    assert language(learner) == "en"
    learner.sign_in("lena")
    assert language(learner) == "zh-Hans"


def test_feedback_errors_and_scripts_speak_spanish_and_the_api_and_staff_pages_do_not(site, learner, teacher):
    for visitor in (learner, teacher):
        visitor.client.headers.update(SPANISH)
    result = result_for("I think so.", mistakes={"TH": "S"})
    page = learner.get(f"/attempts/{store_attempt(site, learner.id, 'I think so.', result=result)}")
    assert "Practica “think”." in text_of(page)
    assert "Pon la punta de la lengua entre los dientes." in text_of(page)
    assert "Habla ahora" in re.search(r'<meta name="messages" content="(.*?)">', page.text)[1]
    assert "El texto no tiene palabras" in text_of(learner.post("/practice", text="?!"))
    assert "No lo encontramos" in text_of(learner.get("/nowhere"))

    learner.client.headers["Accept"] = "application/json"
    assert learner.attempt(b"").json()["detail"].startswith("Este archivo está vacío")
    assert learner.get("/api/v1/nowhere").json()["detail"].startswith("We could not find")
    assert '<html lang="en">' in teacher.get("/teach").text
