from zoneinfo import ZoneInfo

import pytest
from scipy import stats

from app.features.admin import agreement
from tests.support.factories import store_attempt
from tests.support.web import text_of

TEXT = "I think so."


def test_agreement_shows_the_group_and_the_word_that_the_engine_is_unfair_to(site, admin):
    assert "No reviews yet" in text_of(admin.get("/admin/agreement"))
    teachers_scores = {"mandarin": [[80, 84], [79], [83]], "spanish": [[72], [66], [71]], "": [[70]]}
    for language, learners in teachers_scores.items():
        for number, scores in enumerate(learners):
            learner = site.member(f"{language}{number}")
            age_group = "child" if number == 0 else ""
            admin.post(f"/admin/users/{learner.id}/details", first_language=language, age_group=age_group)
            for score in scores:
                attempt = store_attempt(site, learner.id, TEXT, mistakes={"TH": "S"}, overall=70)
                verdicts = [
                    "good",
                    "good" if language == "mandarin" else "wrong",
                    "good" if language else "fair",
                ]
                admin.review(attempt, score=score, verdict=verdicts)
    store_attempt(site, learner.id, TEXT, overall=5)

    with site.ctx.transactions() as db:
        report = agreement.report(db, ZoneInfo("UTC"))
    mandarin, spanish, unknown = (report.by_first_language[name] for name in ("Mandarin", "Spanish", None))
    interval = stats.ttest_1samp([-12, -9, -13], 0).confidence_interval()
    assert (mandarin.bias - mandarin.margin, mandarin.bias + mandarin.margin) == pytest.approx(interval)
    assert (mandarin.reviews, mandarin.learners, mandarin.mean_absolute_error) == (4, 3, 11.5)
    assert [each.is_biased for each in (mandarin, spanish, unknown)] == [True, False, False]
    assert report.overall.verdicts == agreement.VerdictCounts(words=24, harsher=4, kinder=1)
    assert report.by_word == {
        "think": agreement.VerdictCounts(8, 4, 0),
        "so": agreement.VerdictCounts(8, 0, 1),
    }
    assert {name: each.reviews for name, each in report.by_age_group.items()} == {"Under 13": 4, None: 4}
    assert "Mandarin −11.3 ± 5.2 harsher" in text_of(admin.get("/admin/agreement"))
    assert admin.get("/admin?word=Think").text.count('class="grow" href="/review/') == 4
