import re

import pytest
from sqlalchemy import select

from app.models.attempts import Attempt, PhoneTally, StoredAssessment, SubstitutionTally, WordTally
from engine import Assessment
from tests.support.factories import set_homework, store_attempt
from tests.support.quick import QuickAssessor
from tests.support.web import SENTENCE, text_of

TEXT = "I think so."
AS_JUDGED = ["good", "wrong", "good"]


@pytest.fixture
def homework(site, teacher, learner):
    """The class's id and its one item's."""
    lesson, (item,) = teacher.lesson(TEXT)
    return set_homework(site, teacher.id, learner.id, lesson)[0], item


@pytest.fixture
def attempt(site, learner, homework):
    """The machine heard “sink”, and gave 70."""
    marks = {"mistakes": {"TH": "S"}, "overall": 70}
    return store_attempt(site, learner.id, TEXT, item_id=homework[1], audio=b"voice", **marks)


def queued(visitor, query=""):
    return [
        int(found)
        for found in re.findall(r'class="grow" href="/review/(\d+)', visitor.get(f"/review{query}").text)
    ]


def stored(site, *columns):
    with site.ctx.transactions() as db:
        return [tuple(row) for row in db.execute(select(*columns))]


def test_the_queue_has_second_looks_and_then_the_least_certain_scores(site, teacher, learner, homework):
    def add(wrong, **options):
        return store_attempt(
            site, learner.id, TEXT, mistakes={"TH": "S"}, wrong=wrong, **{"audio": b"voice"} | options
        )

    clearly_right, borderline, doubtful, asked = add(100), add(60), add(85), add(100, days_ago=40)
    add(60, days_ago=40), add(60, audio=None)
    learner.post(f"/attempts/{asked}/second-look")
    assert (
        queued(teacher)
        == queued(teacher, f"?class_id={homework[0]}")
        == [asked, borderline, doubtful, clearly_right]
    )

    assert teacher.review(borderline).url.path == f"/review/{doubtful}"
    assert teacher.review(clearly_right).url.path == f"/review/{asked}"
    assert queued(teacher) == [asked, doubtful]


def test_the_page_offers_the_machines_verdicts_and_then_the_teachers(teacher, attempt):
    assert teacher.review_form(attempt) == {"result_id": "1", "score": "70", "verdict": AS_JUDGED}
    assert "/s/ for /θ/" in text_of(teacher.get(f"/review/{attempt}"))
    teacher.review(attempt, score=0, verdict=["fair", "good", "omitted"])
    assert teacher.review_form(attempt) == {
        "result_id": "1",
        "score": "0",
        "verdict": ["fair", "good", "omitted"],
    }


def test_an_override_counts_everywhere_until_it_is_withdrawn(site, teacher, admin, homework, attempt):
    def state():
        missed = dict(stored(site, PhoneTally.phone, PhoneTally.times_missed))
        gradebook = teacher.get(f"/teach/classes/{homework[0]}/gradebook.csv").text
        marks = gradebook.splitlines()[1].split(",")[2:3]
        return (
            set(marks),
            stored(site, WordTally.verdict)[1],
            missed["TH"],
            stored(site, SubstitutionTally.heard),
        )

    machines = stored(site, StoredAssessment.assessment)
    assert state() == ({"70"}, ("wrong",), 1, [("S",)])

    teacher.review(attempt, score=93, verdict=["good"] * 3)
    assert state() == ({"93"}, ("good",), 0, [])
    assert stored(site, Attempt.overall, Attempt.teacher_score) == [(70, 93)]
    assert stored(site, StoredAssessment.assessment) == machines
    assert "lena: Score 70 → 93. Word 2: needs work → good." in text_of(
        admin.get("/admin/log?action=override")
    )

    teacher.post(f"/review/{attempt}/withdraw")
    assert state() == ({"70"}, ("wrong",), 1, [("S",)])
    assert queued(teacher) == [attempt]


def test_a_learner_asks_for_a_second_look_and_finds_the_answer(teacher, learner, homework, attempt):
    glance = f"/teach/classes/{homework[0]}"
    question, comment = "<b>Why</b>?", "Tongue <out>!"
    for _ in range(2):
        waiting = learner.post(f"/attempts/{attempt}/second-look", question=question)
    assert "has been asked to listen" in text_of(waiting)
    assert question in text_of(teacher.get("/review"))
    assert "1 request for a second look" in text_of(teacher.get(glance))

    teacher.review(attempt, score=93, verdict=["good"] * 3, comment=comment)
    assert "second look" not in text_of(teacher.get(glance))
    assert comment in text_of(learner.get("/"))
    answer = text_of(learner.get(f"/attempts/{attempt}"))
    assert all(part in answer for part in (comment, "93 of 100", "The computer gave 70."))
    assert "has been asked" not in answer
    assert comment not in text_of(learner.get("/"))


def test_a_bare_confirmation_is_no_override_and_no_news(teacher, learner, admin, attempt):
    teacher.review(attempt)
    assert queued(teacher) == []
    assert "Your teacher listened" not in text_of(learner.get("/"))
    assert "Nothing here yet" in text_of(admin.get("/admin/log?action=override"))


def test_a_spoken_comment_is_kept_until_it_is_replaced_or_dropped(site, teacher, learner, attempt, reference):
    def kept():
        return list(site.settings.data_dir.glob("comments/*/*"))

    teacher.review(attempt, audio=reference)
    (first,) = kept()
    teacher.review(attempt, comment="And in writing.")
    assert learner.get(f"/attempts/{attempt}/comment").content == first.read_bytes()
    teacher.review(attempt, audio=reference)
    assert len(kept()) == 1
    assert not first.exists()
    teacher.review(attempt, drop_spoken="true")
    assert (kept(), learner.get(f"/attempts/{attempt}/comment").status_code) == ([], 404)


def test_a_faulty_review_changes_nothing(site, teacher, attempt):
    faults = (
        {"score": 101},
        {"score": ""},
        {"verdict": ["good"]},
        {"verdict": ["good", "great", "good"]},
        {"result_id": 99},
        {"comment": "x" * 2001},
        {"audio": b"not a sound"},
    )
    assert {teacher.review(attempt, **fault).status_code for fault in faults} == {422}
    assert stored(site, Attempt.teacher_score) == [(None,)]


def test_a_teachers_score_makes_a_refused_attempt_count(site, teacher, learner, homework):
    refused = Assessment(status="wrong_text", message="Other words.", model_version="made up")
    attempt = store_attempt(site, learner.id, TEXT, item_id=homework[1], audio=b"voice", result=refused)
    gradebook = f"/teach/classes/{homework[0]}/gradebook.csv"
    teacher.review(attempt, score=64)
    assert "Teacher's score 64" in text_of(learner.get(f"/attempts/{attempt}"))
    assert ",64" in teacher.get(gradebook).text
    teacher.post(f"/review/{attempt}/withdraw")
    assert ",64" not in teacher.get(gradebook).text


def test_a_review_can_make_the_attempt_an_example(open_site, assessor, reading):
    site = open_site(QuickAssessor(assessor))
    teacher, learner = site.member("tom", "teacher"), site.member("lena")
    _, (item,) = teacher.lesson(SENTENCE)
    attempt = store_attempt(site, learner.id, SENTENCE, item_id=item, audio=reading.read_bytes())
    for mark in ("good", "poor", "none"):
        page = teacher.review(attempt, mark=mark, stay="true")
        assert f'<option value="{mark}" selected>' in page.text.partition('name="mark"')[2]


def test_homework_for_one_class_is_hidden_from_the_learners_other_teacher(site, learner, homework, attempt):
    other = site.member("olga", "teacher")
    set_homework(site, other.id, learner.id, other.lesson("Hello there.")[0])
    practice = store_attempt(site, learner.id, "Good morning.", audio=b"voice")
    assert [other.get(f"/attempts/{each}").status_code for each in (attempt, practice)] == [404, 200]
    assert queued(other) == [practice]
