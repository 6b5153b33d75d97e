"""Erasure leaves nothing. The tests search every table and file, so they cover new ones too."""

import re
from datetime import timedelta

import pytest

from app.features.accent import groups, training
from app.features.privacy import retention
from app.models.base import Base, now
from app.models.lessons import Example
from tests.support.accent_school import (
    activate_accent_model,
    add_opted_in_learners,
    store_accented_attempts,
    train_accent_model,
)
from tests.support.classes import make_class
from tests.support.factories import set_homework, store_attempt
from tests.support.forms import form_of
from tests.support.web import PASSWORD, text_of

R_TO_L = {"R": "L"}
MAY_GROW = {"audit_entries", "throttles", "form_submissions"}
"""Tables that keep that something happened. The search by content still covers them."""


def stored_files(site):
    return {path for path in site.settings.data_dir.glob("*/**/*") if path.is_file()}


def places_of(site, trace):
    """The tables and files that hold these bytes, in any case. SQLite's own files are among them."""
    tables = {name: repr(rows).encode() for name, rows in site.rows().items()}
    files = {path.name: path.read_bytes() for path in site.settings.data_dir.rglob("*") if path.is_file()}
    return sorted(name for name, content in (tables | files).items() if trace.lower() in content.lower())


def analyses(site):
    return [(row.speakers, row.sounds, row.phone_set) for row in site.rows()["sound_groups"]]


@pytest.fixture
def no_background_work(site, monkeypatch):
    """Call it to stop the background tasks, so that a test sees what a request has done by itself."""

    def stop():
        site.ctx.jobs.wait()
        monkeypatch.setattr(site.ctx.jobs, "enqueue", lambda _: None)

    return stop


def test_a_deleted_learner_leaves_every_table_and_folder_as_it_was(site, teacher, admin, no_background_work):
    lesson, (item,) = teacher.lesson("Red roses are really rare.")
    class_id, _ = set_homework(site, teacher.id, site.member("carl").id, lesson)
    address = f"/teach/classes/{class_id}"
    teacher.post(f"{address}/sounds")
    site.ctx.jobs.wait()
    before, files, found_before = site.rows(), stored_files(site), analyses(site)

    learner = site.member("zenobia")
    learner.post(f"/join/{before['classes'][0].code}")
    learner.post("/accent/language", first_language="Quenya")
    learner.post("/accent/training", allowed="true")
    teacher.post(f"/consent/{learner.id}", answer="yes", who="guardian", guardian="Mrs Oddname")
    store_accented_attempts(site, learner.id, mistakes=R_TO_L, towards=0.5)
    store_attempt(site, learner.id, "I live in Quillon Road.", audio=b"her own voice")
    homework = store_attempt(
        site, learner.id, "Red roses are really rare.", item_id=item, audio=b"her own voice"
    )
    teacher.review(homework, score=11, comment="Slower, Zenobia")
    for path in set(re.findall(r'href="(/[^"]*)"', learner.get("/").text)):
        learner.get(path)
    learner.post("/daily")
    for language in ("", "quenya"):
        teacher.post(f"{address}/sounds", language=language)
    form_of(admin.get(f"/admin/users/{learner.id}"), "new password").send(admin)
    with site.ctx.transactions.begin() as db:
        users = Base.metadata.tables["users"]
        db.execute(
            users.update().filter_by(id=learner.id).values(password_hash=before["users"][0].password_hash)
        )
    learner.sign_in("zenobia")
    no_background_work()
    upload = site.settings.data_dir / site.rows()["attempts"][-1].upload_key
    upload.with_name(f"{upload.name}.crash.partial").write_bytes(b"her own voice")
    traces = (b"zenobia", b"quenya", b"Oddname", b"Quillon", b"her own voice")
    assert all(places_of(site, trace) for trace in traces)
    assert any(phone_set for *_, phone_set in analyses(site))

    learner.post("/privacy/delete", password=PASSWORD)

    assert {trace: places_of(site, trace) for trace in traces} == {trace: [] for trace in traces}
    after = site.rows()
    grown = {name for name in after if len(after[name]) != len(before[name])}
    assert grown - MAY_GROW == set()
    assert (stored_files(site), analyses(site)) == (files, found_before)
    assert not any(row.has_body for row in after["form_submissions"])


@pytest.mark.only_on("sqlite")
@pytest.mark.parametrize("cause", ["withdrawal", "retention"])
def test_analyses_lose_a_voice_at_once_even_after_it_left_the_class(
    site, teacher, admin, cause, no_background_work
):
    learner = site.member("lena")
    address = make_class(teacher, learner)
    store_accented_attempts(site, learner.id, mistakes=R_TO_L, towards=0.5)
    teacher.post(f"{address}/sounds")
    no_background_work()
    teacher.post(f"{address}/learners/{learner.id}/remove")
    assert analyses(site)[0][0] == 1
    if cause == "withdrawal":
        learner.post("/privacy/consent", answer="no")
    else:
        with site.ctx.transactions.begin() as db:
            db.execute(Base.metadata.tables["attempts"].update().values(created_at=now() - timedelta(days=9)))
        admin.post("/admin/policies", sign_up="anyone", consent="none", retention_days=7, confirmed_days=7)
        retention.remove_old_audio(site.ctx)
    assert analyses(site) == [(0, [], None)]


@pytest.mark.only_on("sqlite")
def test_a_voice_that_is_erased_during_an_analysis_is_not_stored(
    site, teacher, monkeypatch, no_background_work
):
    learner = site.member("lena")
    address = make_class(teacher, learner)
    store_accented_attempts(site, learner.id, mistakes=R_TO_L, towards=0.5)
    no_background_work()
    teacher.post(f"{address}/sounds")
    analyse = groups._analyse
    monkeypatch.setattr(
        groups, "_analyse", lambda *given: learner.post("/privacy/consent", answer="no") and analyse(*given)
    )
    assert groups.analyse_next_group(site.ctx)
    assert analyses(site) == [(0, [], None)]


def test_a_deleted_teachers_voice_goes_also_where_it_was_replaced_or_cached(site, teacher, admin):
    _, (item,) = teacher.lesson("Hello.")
    keys = {
        f"{kind}_key": site.ctx.store.add(folder, b"his voice")
        for kind, folder in (("upload", "references"), ("playback", "playback"))
    }
    site.ctx.store.put("cache/voices/slowed", b"his voice")
    with site.ctx.transactions.begin() as db:
        example = Example(item_id=item, position=0, added_by_id=teacher.id, is_good=True, warnings=[], **keys)
        db.add(example)
        db.flush()
        db.delete(example)
    assert b"teaching/reference-1" in teacher.post("/privacy/download").content
    admin.post(f"/admin/users/{teacher.id}/delete", username="tom")
    assert places_of(site, b"his voice") == []


@pytest.mark.only_on("sqlite")
def test_a_stricter_rule_warns_of_the_accent_model_and_logs_its_loss(site, admin, no_background_work):
    add_opted_in_learners(site, polish=5, tamil=5)
    activate_accent_model(admin, model := train_accent_model(admin))
    no_background_work()
    question = form_of(admin.get("/admin/policies"), "Whose consent").send(admin, consent="guardian")
    assert "who lack this consent: 10 in all" in text_of(question)
    assert "In use Model 1" in text_of(admin.get("/admin/accent"))

    form_of(question, "Change the rule").send(admin)
    assert site.rows()["accent_models"][0].weights is None
    assert "In use The starter model" in text_of(admin.get("/admin/accent"))
    training.train_next_model(site.ctx)
    log = text_of(admin.get("/admin/log"))
    assert "The consent rule takes 10 voices" in log
    assert "Accent model 1 is lost" in log
    assert "withdrawn" not in text_of(admin.get(model))


@pytest.mark.only_on("sqlite")
def test_pages_admit_to_recordings_from_before_consent_was_required(site, admin, teacher, learner):
    address = make_class(teacher, learner)
    store_attempt(site, learner.id, "Hello.", audio=b"voice")
    admin.post("/admin/policies", sign_up="anyone", consent="learner")
    own = text_of(learner.get("/privacy"))
    assert "We still have 1 recording from before" in own
    assert "We do not keep your recordings" not in own
    assert "Only older audio is kept" in text_of(teacher.get(f"{address}/consent"))
    assert "We do not keep your recordings" in text_of(learner.post("/privacy/recordings/delete"))
