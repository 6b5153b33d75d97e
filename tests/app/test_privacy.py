import io
import json
import re
import zipfile
from pathlib import Path

import pytest
from sqlalchemy import func, select

from app.features.attempts import service as attempts
from app.features.privacy import service as privacy
from app.jobs import file_deletion
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.base import DERIVED_FROM_AUDIO, Base
from tests.support.factories import set_homework, store_attempt
from tests.support.quick import QuickAssessor
from tests.support.waiting import eventually
from tests.support.web import PASSWORD, SENTENCE, text_of

CHECKOUT = Path(__file__).parents[2]


def stored_files(site):
    return {path for path in site.settings.data_dir.glob("*/**/*") if path.is_file()}


def rows_in(site, table):
    with site.ctx.transactions() as db:
        return db.scalar(select(func.count()).select_from(Base.metadata.tables[table]))


def is_on_disk(site, content):
    """In any file of the data folder, the database and its journal included."""
    return any(content in path.read_bytes() for path in site.settings.data_dir.rglob("*") if path.is_file())


def set_policy(admin, **chosen):
    return admin.post("/admin/policies", **{"sign_up": "anyone", "consent": "none"} | chosen)


def keeps(learner):
    return "We keep your recordings" in text_of(learner.get("/privacy"))


def test_without_consent_practice_works_and_no_audio_is_written(site, admin, learner, reading, monkeypatch):
    set_policy(admin, consent="learner")
    with monkeypatch.context() as patch:
        patch.setattr(site.ctx.store, "put", lambda key, _: pytest.fail(f"{key} was written"))
        for _ in range(2):
            feedback = learner.attempt(reading, client_id="the-same-one")
            assert "of 100" in text_of(feedback)
    assert "of 100" in text_of(learner.get("/attempts/1"))
    assert learner.get("/attempts/1/audio").status_code == 404
    assert learner.post("/attempts/1/second-look").status_code == 422
    assert {admin.get(path).status_code for path in ("/attempts/1/details", "/review/1", "/admin")} == {200}
    assert not any(
        rows_in(site, name)
        for name, table in Base.metadata.tables.items()
        if table.info == DERIVED_FROM_AUDIO
    )

    learner.post("/privacy/consent", answer="yes")
    assert learner.get(f"{learner.attempt(reading).address}/audio").status_code == 200
    assert rows_in(site, "voice_traces") == 1
    learner.post("/privacy/consent", answer="no")
    assert (stored_files(site), rows_in(site, "voice_traces"), rows_in(site, "attempts")) == (set(), 0, 2)


def test_a_guardians_answer_comes_through_a_teacher_and_binds_the_learner(site, admin, teacher, learner):
    class_id, _ = set_homework(site, teacher.id, learner.id, 1)

    def guardian_says(answer, name="Mrs <Ono>"):
        return teacher.post(f"/consent/{learner.id}", answer=answer, who="guardian", guardian=name)

    set_policy(admin, consent="guardian")
    assert learner.post("/privacy/consent", answer="yes", guardian="Me").status_code == 422
    assert guardian_says("yes", name="").status_code == 422
    assert not keeps(learner)

    guardian_says("yes")
    assert keeps(learner)
    assert "Mrs <Ono>, a guardian, said yes." in text_of(teacher.get(f"/teach/classes/{class_id}/consent"))
    learner.post("/privacy/consent", answer="no")
    assert not keeps(learner)
    learner.post("/privacy/consent", answer="yes")
    assert keeps(learner)

    guardian_says("no")
    set_policy(admin, consent="none")
    assert learner.post("/privacy/consent", answer="yes").status_code == 422
    assert not keeps(learner)


def test_recordings_from_before_consent_was_required_are_shown_and_can_be_removed(site, admin, learner):
    willing = site.member("will")
    willing.post("/privacy/consent", answer="yes")
    for each in (learner, willing):
        store_attempt(site, each.id, "Hello.", audio=f"voice {each.id}".encode())
    assert "1 person has recordings from before" in text_of(set_policy(admin, consent="learner"))
    admin.post("/admin/policies/unconsented/delete")
    assert {path.read_bytes() for path in stored_files(site)} == {f"voice {willing.id}".encode()}


def test_a_download_has_all_of_ones_own_data_and_nobody_elses(site, admin, teacher, learner, reference):
    lesson, (item,) = teacher.lesson("Hello.")
    set_homework(site, teacher.id, learner.id, lesson)
    own = store_attempt(site, learner.id, "Hello.", item_id=item, audio=b"OggS her voice")
    store_attempt(site, site.member("carl").id, "Something private.", audio=b"his voice")
    teacher.review(own, score=81, comment="Très bien", audio=reference)

    for download in (learner.post("/privacy/download"), admin.post(f"/admin/users/{learner.id}/download")):
        archive = zipfile.ZipFile(io.BytesIO(download.content))
        sounds = {f"originals/{own}.ogg", f"recordings/{own}.wav", f"comments/{own}.wav"}
        assert set(archive.namelist()) == {"README.txt", "data.json", *sounds}
        assert archive.read(f"originals/{own}.ogg") == b"OggS her voice"
        text = archive.read("data.json").decode()
        data = json.loads(text)
        assert [(row["text"], row["teacher_score"]) for row in data["attempts"]] == [("Hello.", 81)]
        assert (data["users"][0]["username"], data["reviews"][0]["comment"]) == ("lena", "Très bien")
        assert all(data[table] for table in ("results", "word_tallies", "enrolments", "submissions"))
        assert not re.search("carl|private|argon2|_hash", text)
    assert text_of(admin.get("/admin/log?action=export")).count("All of a person's data") == 2


@pytest.mark.only_on("sqlite")
def test_deleting_an_account_leaves_no_trace_of_its_name_or_voice(open_site, assessor, reading, reference):
    site = open_site(QuickAssessor(assessor))
    teacher, admin = site.member("tom", "teacher"), site.member("ada", "admin")
    learner, classmate = site.member("zenobia"), site.member("carl")
    lesson, (item,) = teacher.lesson(SENTENCE)
    own = int(learner.attempt(reading, item_id=item).address.rpartition("/")[2])
    store_attempt(site, learner.id, "My street is Quillon Road.")
    teacher.review(own, score=11, comment="Slower, please", audio=reference, mark="good")
    teacher.wait_until_prepared(lesson, item)
    site.ctx.jobs.wait()
    hers = stored_files(site)
    assert {path.relative_to(site.settings.data_dir).parts[0] for path in hers} == {
        "uploads",
        "playback",
        "comments",
        "cache",
    }
    compared = classmate.attempt(reference, item_id=item).address
    with site.ctx.transactions() as db:
        (take,) = attempts.find(db, own + 2).takes
    traces = [
        b"zenobia",
        b"Quillon",
        b"Slower, please",
        take["upload_key"].encode(),
        reading.read_bytes()[5000:6000],
    ]
    assert all(is_on_disk(site, trace) for trace in traces)

    assert learner.post("/privacy/delete", password="not hers").status_code == 422
    assert hers <= stored_files(site)
    learner.post("/privacy/delete", password=PASSWORD)
    site.ctx.jobs.wait()

    assert not learner.is_signed_in
    assert not hers & stored_files(site)
    assert [trace[:20] for trace in traces if is_on_disk(site, trace)] == []
    assert [rows_in(site, table) for table in ("attempts", "examples", "sayings", "reviews")] == [1, 0, 0, 0]
    assert classmate.get(f"{compared}/audio").status_code == 200
    assert "Attempts: 2. Recordings: 1. A deleted account" in text_of(admin.get("/admin/log?action=deletion"))


def test_deleting_a_teacher_removes_their_voice_and_passes_their_lessons_on(open_site, assessor, reference):
    site = open_site(QuickAssessor(assessor))
    teacher, admin = site.member("tom", "teacher"), site.member("ada", "admin")
    lesson, (item,) = teacher.lesson(SENTENCE)
    teacher.post(f"/teach/items/{item}/references", audio=reference)
    teacher.wait_until_prepared(lesson, item)
    hers = stored_files(site)
    admin.post(f"/teach/lessons/{lesson}/copy")
    store_attempt(site, site.member("lena").id, SENTENCE, item_id=item)

    assert teacher.post("/privacy/delete", password=PASSWORD).status_code == 403
    assert admin.post(f"/admin/users/{admin.id}/delete", username="ada").status_code == 403
    assert admin.post(f"/admin/users/{teacher.id}/delete", username="tim").status_code == 422
    admin.post(f"/admin/users/{teacher.id}/delete", username="Tom")

    assert not hers & stored_files(site)
    assert rows_in(site, "examples") == 0
    with site.ctx.transactions() as db:
        assert db.scalars(select(Attempt.takes)).all() == [[]]
    assert site.member("olga", "teacher").get(f"/teach/lessons/{lesson}").status_code == 403


def test_files_go_only_after_the_commit_and_at_the_next_start_if_need_be(
    site, learner, assessor, monkeypatch
):
    store_attempt(site, learner.id, "Hello.", audio=b"voice")
    kept = stored_files(site)

    def delete_recordings(db):
        user = db.get(User, learner.id)
        privacy.delete_recordings(db, site.ctx, user, user)
        db.flush()

    with site.ctx.transactions() as db:
        delete_recordings(db)
        db.rollback()
    assert stored_files(site) == kept
    assert learner.get("/attempts/1/audio").content == b"voice"

    with monkeypatch.context() as patch, site.ctx.transactions.begin() as db:
        patch.setattr(
            file_deletion, "sweep", lambda _: False
        )  # As if the server died right after the commit.
        delete_recordings(db)
    assert stored_files(site) == kept
    site.close()
    site.start(assessor)
    eventually(lambda: not stored_files(site))


def test_retention_asks_first_then_removes_old_audio_and_keeps_the_scores(
    site, admin, learner, reference, assessor
):
    old = store_attempt(site, learner.id, "Hello.", audio=b"old", days_ago=31, overall=77)
    store_attempt(site, learner.id, "Hello.", audio=b"new", days_ago=29)
    admin.review(old, audio=reference, comment="Well said")
    assert "removes 1 recording now" in text_of(set_policy(admin, retention_days=30))
    site.ctx.jobs.wait()
    assert len(stored_files(site)) == 5

    set_policy(admin, retention_days=30, confirmed_days=30)
    site.ctx.jobs.wait()
    assert {path.read_bytes() for path in stored_files(site)} == {b"new"}
    assert all(part in text_of(learner.get(f"/attempts/{old}")) for part in ("77 of 100", "Well said"))
    assert "older than 30 days: 1. The server" in text_of(admin.get("/admin/log"))

    store_attempt(site, learner.id, "Hello.", audio=b"has aged since", days_ago=30.01)
    site.close()
    site.start(assessor)
    site.ctx.jobs.wait()
    assert {path.read_bytes() for path in stored_files(site)} == {b"new"}


@pytest.mark.usefixtures("site")
def test_every_table_that_names_a_person_or_an_attempt_lets_go_of_it():
    keys = [key for table in Base.metadata.tables.values() for key in table.foreign_keys]
    personal = [key for key in keys if key.column.table.name in ("users", "attempts")]
    assert {key.ondelete for key in personal} == {"CASCADE", "SET NULL"}


def test_no_page_script_or_style_names_another_host():
    sources = [path for folder in ("templates", "static") for path in (CHECKOUT / folder).rglob("*.*")]
    address = re.compile(r"""(?:https?:|["'(])//(?!www\.w3\.org/)[\w-]+\.\w""")
    assert len(sources) > 50
    texts = {path: path.read_text("utf-8", errors="replace") for path in sources}  # Some are icons.
    assert [path.name for path, text in texts.items() if address.search(text)] == []
