from sqlalchemy import select

from app.features.admin import rescoring
from app.models.accent import StoredAccentFeatures
from app.models.attempts import Attempt, StoredAssessment, WordTally
from tests.support.factories import store_attempt
from tests.support.jobs import scorers_busy
from tests.support.web import SENTENCE, text_of


def versions(site):
    """Each attempt's results, oldest first: whether they come from the installed model."""
    with site.ctx.transactions() as db:
        found = {}
        for result in db.scalars(select(StoredAssessment).order_by(StoredAssessment.id)):
            is_new = result.assessment["model_version"] == site.ctx.model_version
            found.setdefault(result.attempt_id, []).append("new" if is_new else "old")
        return found


def test_rescoring_adds_results_and_keeps_old_ones_reviews_and_scores(site, admin, learner, reading):
    def add(audio):
        return store_attempt(site, learner.id, SENTENCE, audio=audio, mistakes={"TH": "S"}, overall=12)

    plain, reviewed = add(reading.read_bytes()), add(reading.read_bytes())
    damaged, without_audio = add(b"no longer a sound"), add(None)
    admin.review(reviewed, score=55)
    assert "3 recordings were scored by an older model" in text_of(admin.get("/admin/rescoring"))

    admin.post("/admin/rescoring")
    site.ctx.jobs.wait()

    assert versions(site) == {
        plain: ["old", "new"],
        reviewed: ["old", "new"],
        damaged: ["old"],
        without_audio: ["old"],
    }
    with site.ctx.transactions() as db:
        scores = dict(db.execute(select(Attempt.id, Attempt.score)).all())
        think = dict(
            db.execute(select(WordTally.attempt_id, WordTally.verdict).filter_by(word="think")).all()
        )
        assert set(db.scalars(select(StoredAccentFeatures.attempt_id))) == {plain, reviewed}
    assert scores[plain] > 80
    assert [scores[each] for each in (reviewed, damaged, without_audio)] == [55, 12, 12]
    assert (think[plain], think[reviewed]) == ("good", "wrong")
    assert "Rescored 2 of 3. 1 could not be scored" in text_of(admin.get("/admin/rescoring"))
    assert "made up" in text_of(admin.get(f"/review/{plain}"))
    assert "made up −43.0" in text_of(admin.get("/admin/agreement"))


def test_rescoring_waits_for_learners_and_goes_on_after_a_restart(site, admin, learner, reading, assessor):
    first, second = (store_attempt(site, learner.id, SENTENCE, audio=reading.read_bytes()) for _ in range(2))
    site.ctx.jobs.wait()

    with scorers_busy(site, 1):
        admin.post("/admin/rescoring")
        assert rescoring.rescore_next_attempt(site.ctx)  # Only this one step, as the background waits.
        assert "1 of 2" in text_of(admin.get("/admin/rescoring"))
        assert versions(site) == {first: ["old"], second: ["old", "new"]}

    site.close()
    site.start(assessor)
    site.ctx.jobs.wait()
    assert versions(site) == {first: ["old", "new"], second: ["old", "new"]}
    assert admin.post("/admin/rescoring").status_code == 422


def test_a_stopped_rescoring_does_no_more(site, admin, learner, reading):
    attempt = store_attempt(site, learner.id, SENTENCE, audio=reading.read_bytes())
    site.ctx.jobs.wait()
    with scorers_busy(site, 1):
        admin.post("/admin/rescoring")
        admin.post("/admin/rescoring/stop")
    site.ctx.jobs.wait()
    assert versions(site) == {attempt: ["old"]}
    assert "Stopped after 0 of 1." in text_of(admin.get("/admin/log"))
