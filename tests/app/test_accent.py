import re
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import select, update

from app.cli.benchmark.fake_results import result_for
from app.features.accent import groups, stored_features, training
from app.features.attempts import service as attempts
from app.features.attempts.results import assessment_of
from app.models.accent import AccentModelDonor, MergerAnalysis, SchoolAccentModel, StoredAccentFeatures
from app.models.accounts import User
from app.models.base import now
from engine.accent.features import spoken_phones
from tests.support.accent_school import (
    activate_accent_model,
    add_opted_in_learners,
    store_accented_attempts,
    train_accent_model,
)
from tests.support.accents import TEXTS, fake_accent_features
from tests.support.classes import make_class
from tests.support.web import text_of

R_TO_L = {"R": "L"}


def stored(site, column):
    with site.ctx.transactions() as db:
        return db.scalars(select(column)).all()


def clips_on(page):
    return {int(found) for found in re.findall(r'data-clip-url="/attempts/(\d+)/audio"', page.text)}


def volunteer(site, learner, language):
    store_accented_attempts(site, learner.id, accent=language)
    learner.post("/accent/language", first_language=language)
    learner.post("/accent/training", allowed="true")


@pytest.fixture
def own_model(site, admin):
    add_opted_in_learners(site, polish=5, tamil=5)
    activate_accent_model(admin, address := train_accent_model(admin))
    return address


def test_a_real_attempt_leaves_a_trace_that_goes_with_its_recording(site, learner, reading):
    learner.attempt(reading)
    (seconds,) = stored(site, StoredAccentFeatures.seconds)
    assert 1 < seconds < 4
    assert "We need to hear more" in text_of(learner.get("/accent"))
    learner.post("/privacy/consent", answer="no")
    assert stored(site, StoredAccentFeatures.seconds) == []
    learner.attempt(reading)
    assert stored(site, StoredAccentFeatures.seconds) == []
    assert "Your recordings are not kept" in text_of(learner.get("/accent"))


def test_the_guess_pools_different_sentences_and_can_be_hidden_and_corrected(
    site, own_model, learner, teacher
):
    teachers_page = f"{make_class(teacher, learner)}/learners/{learner.id}/accent"
    store_accented_attempts(site, learner.id, accent="tamil", texts=TEXTS[:1] * 4)
    assert "We need to hear more" in text_of(learner.get("/accent"))
    store_accented_attempts(
        site, learner.id, accent="tamil", texts=TEXTS * 2 + ("The last one is a little bit longer.",)
    )
    assert "sounds most like Tamil" in text_of(learner.get("/accent"))
    assert "Sounds most like Tamil" in text_of(teacher.get(teachers_page))

    assert "Tamil" not in text_of(learner.post("/accent/guess", hidden="true"))
    assert "has hidden the guess" in text_of(teacher.get(teachers_page))
    assert "sounds most like Tamil" in text_of(learner.post("/accent/guess"))

    corrected = text_of(learner.post("/accent/language", first_language=" español "))
    assert "Your first language is Spanish" in corrected
    assert "Tamil" not in corrected + text_of(teacher.get(teachers_page))


def test_a_typed_first_language_stays_text_and_a_long_one_is_kept_for_mending(learner, admin):
    assert "<b>" not in learner.post("/accent/language", first_language="<b>x&y").text.lower()
    (link,) = re.findall(r'href="(/admin/accent/sounds[^"]+)"', admin.get("/admin/accent").text)
    page = admin.get(link)
    assert "<b>x&y speakers" in text_of(page).lower()
    assert "<b>" not in page.text.lower()
    refused = learner.post("/accent/language", first_language="x" * 61)
    assert (refused.status_code, "x" * 61 in refused.text) == (422, True)


def test_neither_the_model_nor_the_stated_language_changes_a_score(site, admin, learner, reading):
    learner.attempt(reading)
    add_opted_in_learners(site, polish=5, tamil=5)
    activate_accent_model(admin, train_accent_model(admin))
    learner.post("/accent/language", first_language="tamil")
    last = int(learner.attempt(reading).address.rpartition("/")[2])
    with site.ctx.transactions() as db:
        before, after = (assessment_of(attempts.find(db, each)) for each in (1, last))
    assert before == after


def test_patterns_lead_the_page_with_the_learners_own_words_and_a_drill(site, learner):
    store_accented_attempts(site, site.member("other").id, mistakes={"TH": "F"})
    own = store_accented_attempts(
        site, learner.id, mistakes={"TH": "S", "OW": "AO"}, texts=(TEXTS[0], TEXTS[1], TEXTS[3])
    )
    page = learner.get("/accent")
    assert re.findall(r'href="(/drills/[^"]+)"', page.text) == ["/drills/TH/S"], "a single OW is no habit"
    assert "4 of 4 times" in text_of(page)
    assert text_of(page).index("4 of 4 times") < text_of(page).index("Hide the guess")
    assert "Play Nothing" in text_of(page)
    assert set() < clips_on(page) <= set(own)
    assert learner.get("/drills/TH/S").status_code == 200


def test_the_setting_turns_the_starter_off_and_the_drills_stay(open_site):
    site = open_site(starter_accent=False)
    learner = site.member("lena")
    store_accented_attempts(site, learner.id, mistakes=R_TO_L)
    page = learner.get("/accent")
    assert "does not guess accents" in text_of(page)
    assert "/drills/R/L" in page.text


def test_only_those_who_agreed_are_trained_on_and_nothing_switches_by_itself(site, admin, learner):
    agreed = add_opted_in_learners(site, polish=5, tamil=4)
    store_accented_attempts(site, learner.id, accent="tamil")
    learner.post("/accent/language", first_language="Tamil")
    refused = admin.post("/admin/accent/models", kind="encoder")
    assert (refused.status_code, "Polish 5, Tamil 4" in refused.text) == (422, True)

    learner.post("/accent/training", allowed="true")
    address = train_accent_model(admin)
    assert sorted(stored(site, AccentModelDonor.learner_id)) == sorted([*agreed, learner.id])
    assert "Cross-validated confusion matrix" in text_of(admin.get(address))
    assert "In use The starter model" in text_of(admin.get("/admin/accent"))
    assert "In use Model 1 Polish, Tamil" in text_of(activate_accent_model(admin, address))
    assert "In use The starter model" in text_of(admin.post("/admin/accent/use"))


@pytest.mark.parametrize(
    ("path", "fields"),
    [("/accent/training", {}), ("/privacy/consent", {"answer": "no"}), ("/privacy/recordings/delete", {})],
)
def test_a_voice_that_is_withdrawn_leaves_the_model(site, admin, learner, path, fields):
    others = add_opted_in_learners(site, polish=5, tamil=5)
    volunteer(site, learner, "tamil")
    activate_accent_model(admin, train_accent_model(admin))
    before = stored(site, SchoolAccentModel.weights)
    learner.post(path, **fields)
    site.ctx.jobs.wait()
    assert sorted(stored(site, AccentModelDonor.learner_id)) == others
    assert stored(site, SchoolAccentModel.weights) not in (before, [None])
    assert stored(site, SchoolAccentModel.is_chosen) == [True]


def test_a_model_that_cannot_do_without_a_deleted_learner_is_dropped(site, admin, own_model):
    with site.ctx.transactions.begin() as db:
        db.delete(db.scalar(select(User).where(User.username == "tamil0")))
    assert training.train_next_model(site.ctx)
    assert stored(site, SchoolAccentModel.weights) == [None]
    assert "Some speech in this model was deleted" in text_of(admin.get(own_model))
    assert "In use The starter model" in text_of(admin.get("/admin/accent"))
    assert activate_accent_model(admin, own_model).status_code == 422


def test_a_model_from_another_phone_space_is_not_used(site, admin, own_model):
    with site.ctx.transactions.begin() as db:
        db.execute(update(SchoolAccentModel).values(space="earlier"))
    assert "In use The starter model" in text_of(admin.get("/admin/accent"))
    assert "from an earlier release" in text_of(admin.get(own_model))
    assert activate_accent_model(admin, own_model).status_code == 422


@pytest.fixture
def merging_class(site, teacher):
    """Its address and learners. Three Japanese speakers say R half way to L, and a fourth says it well."""
    learners = [site.member(f"pupil{number}") for number in range(4)]
    address = make_class(teacher, *learners)
    for each in learners[:3]:
        each.post("/accent/language", first_language="Japanese")
        store_accented_attempts(site, each.id, mistakes=R_TO_L, towards=0.5)
    store_accented_attempts(site, learners[3].id)
    teacher.post(f"{address}/sounds")
    site.ctx.jobs.wait()
    return address, learners


def test_a_teacher_gets_the_merged_sounds_with_audio_a_drill_and_a_map(site, teacher, merging_class):
    address, _ = merging_class
    outside = store_accented_attempts(site, site.member("outsider").id, mistakes={"TH": "S"})
    teacher.post(f"{address}/sounds")
    site.ctx.jobs.wait()
    page = teacher.get(f"{address}/sounds")
    assert re.search(r"In between 75% of the time \(\d+ of \d+\), by 3 learners", text_of(page))
    assert len(clips_on(page) - set(outside)) == 3
    assert set(re.findall(r'href="(/drills/[^"]+)"', page.text)) == {"/drills/R/L"}
    assert re.findall(r">(\d+)%</a></td>", page.text) == ["75"]
    assert re.findall(r">(\d+)%</a></td>", teacher.get(f"{address}/sounds?language=japanese").text) == ["100"]
    assert teacher.get(f"{address}/sounds?language=welsh").status_code == 404


def test_a_first_language_gets_its_sounds_unasked_and_shares_them_as_drills(
    site, learner, admin, merging_class
):
    assert "by 3 learners" in text_of(admin.get("/admin/accent/sounds?language=japanese"))
    assert "/drills/R/L" not in learner.get("/accent").text
    assert "/drills/R/L" in learner.post("/accent/language", first_language="ja").text


def test_the_class_set_decides_what_is_between_for_its_learners_only(site, learner, merging_class):
    _, pupils = merging_class
    result = result_for(TEXTS[0], mistakes=R_TO_L)
    trace = fake_accent_features(TEXTS[0], np.random.default_rng(0), mistakes=R_TO_L, towards=0.5)
    with site.ctx.transactions() as db:
        inside, outside = (
            stored_features.relabel_for_learner_group(db, each.id, result, trace)
            for each in (pupils[3], learner)
        )
    assert {phone.between for phone in spoken_phones(inside.words) if phone.phone == "R"} == {"L"}
    assert outside == result


def test_withdrawn_recordings_leave_the_groups(site, teacher, merging_class):
    address, pupils = merging_class
    for each in pupils[:3]:
        each.post("/privacy/consent", answer="no")
    assert clips_on(teacher.get(f"{address}/sounds")) == set()
    with site.ctx.transactions.begin() as db:
        db.execute(update(MergerAnalysis).values(checked_at=now() - timedelta(hours=1)))
    while groups.analyse_next_group(site.ctx):
        pass
    assert stored(site, MergerAnalysis.phone_set) == [None, None]
