"""A new lesson's preview, edits that would lose something, and what a copy keeps."""

import pytest

from app.features.lessons import service as lessons
from app.features.lessons.drafts import rearranged
from app.models.lessons import Example
from app.models.pronunciations import PronunciationOverride
from tests.support.classes import send_file
from tests.support.forms import form_of
from tests.support.web import text_of

pytestmark = pytest.mark.only_on("sqlite")


@pytest.fixture(autouse=True)
def unprepared(monkeypatch):
    monkeypatch.setattr("app.jobs.job_queue.JobQueue.prepare_all", lambda self, items: {})


def items_at(site, page):
    with site.ctx.transactions() as db:
        return [item.prompt for item in lessons.get(db, int(page.url.path.rpartition("/")[2])).items]


@pytest.mark.parametrize(
    ("change", "texts"),
    [
        ("join 0", ["One. Two. Three", "Four"]),
        ("split 0", ["One.", "Two.", "Three", "Four"]),
        ("passage", ["One. Two. Three Four"]),
        ("join 9", ["One. Two.", "Three", "Four"]),
    ],
)
def test_items_are_joined_and_split_and_no_word_is_lost(change, texts):
    assert rearranged(["One. Two.", "Three", "", "Four\r\n"], change, "en") == texts


def test_chinese_is_joined_without_spaces():
    assert rearranged(["你好。", "再见。"], "passage", "zh") == ["你好。再见。"]


def test_a_preview_stores_nothing_and_its_items_are_stored_as_they_stand(site, teacher):
    form = form_of(teacher.get("/teach/new"), "Preview")
    page = form.send(teacher, title="Unmade", lines="Hi. Я тут. We sat. We ate.", change="check")
    assert ("4 items" in text_of(page), "Unmade" in teacher.get("/teach").text) == (True, False)
    form = form_of(form_of(page, "Create").send(teacher, change="join 2"), "Create")
    assert form.fields["item"] == ["Hi.", "Я тут.", "We sat. We ate."]
    assert form_of(form.send(teacher), "Create").fields["item"] == form.fields["item"]
    page = form.send(teacher, item=["Hi,\r\nTom.", "", "We sat. We ate."])
    assert [prompt.text for prompt in items_at(site, page)] == ["Hi,", "Tom.", "We sat. We ate."]


@pytest.fixture
def recorded(site, teacher):
    """The id of an item with a fixed reading and a recording whose timing was corrected."""
    _, (item_id,) = teacher.lesson("a new record")
    teacher.post(f"/teach/items/{item_id}/readings", chosen=[""] * 3, own=["", "", "R EH1 K ER0 D"])
    keys = {name: site.ctx.store.add("references", b"RIFF") for name in ("upload_key", "playback_key")}
    with site.ctx.transactions.begin() as db:
        db.add(Example(item_id=item_id, position=1, is_good=True, warnings=[], edges=[[0, 1]], **keys))
    return item_id


def prompt_of(site, item_id):
    with site.ctx.transactions() as db:
        return lessons.get_item(db, item_id).prompt


def test_a_changed_word_asks_before_recordings_go_and_other_words_keep_their_readings(
    site, teacher, recorded
):
    before = prompt_of(site, recorded)
    question = form_of(teacher.get(f"/teach/items/{recorded}"), "Save text").send(
        teacher, text="my own new record"
    )
    assert "this item loses 1 recording." in text_of(question)
    assert prompt_of(site, recorded) == before
    form_of(question, "Change the text").send(teacher)
    after = prompt_of(site, recorded)
    assert (after.recordings, after.phones) == ((), [None, None, None, before.phones[2]])


def test_punctuation_changes_unasked_and_a_new_reading_asks_before_it_undoes_a_timing(
    site, teacher, recorded
):
    page = form_of(teacher.get(f"/teach/items/{recorded}"), "Save text").send(teacher, text="A new record!")
    assert "undoes the timing" in text_of(form_of(page, "Save readings").send(teacher, own=["EY1", "", ""]))
    after = prompt_of(site, recorded)
    assert (after.text, after.recordings[0].edges) == ("A new record!", [[0, 1]])


def test_a_copy_and_an_export_keep_accepted_pronunciations_for_that_lesson_alone(site, teacher):
    lesson_id, (item_id,) = teacher.lesson("Saoirse or either")
    with site.ctx.transactions.begin() as db:
        for word, phones, ruling in (
            ("saoirse", "S ER1 SH AH0", "accepted"),
            ("either", "AY1 DH ER0", "removed"),
        ):
            db.add(PronunciationOverride(owner_id=teacher.id, word=word, phones=phones, ruling=ruling))
    amendments = prompt_of(site, item_id).amendments
    assert len(amendments) == 2
    colleague = site.member("colleague", "teacher")
    exported = teacher.get(f"/teach/lessons/{lesson_id}/export").content
    for page in (
        send_file(colleague, "/teach/import", exported, confirmed="true"),
        colleague.post(f"/teach/lessons/{lesson_id}/copy"),
        teacher.post(f"/teach/lessons/{lesson_id}/copy"),
    ):
        (prompt,) = items_at(site, page)
        assert prompt.amendments == amendments
    assert prompt_of(site, colleague.lesson("Saoirse")[1][0]).amendments == ()
    (copied,) = items_at(site, colleague.post(f"/teach/lessons/{lesson_id}/copy"))
    form_of(colleague.get(f"/teach/items/{copied.item_id}"), "Drop them").send(colleague, drop_copied="true")
    assert prompt_of(site, copied.item_id).amendments == ()
