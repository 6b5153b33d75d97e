"""Stored pattern tallies: a learner's and a class's patterns, in each language."""

import json
import re

import pytest
from alembic import command
from sqlalchemy import NullPool, create_engine, select, text

from app.cli.benchmark.fake_results import result_for
from app.core.database import alembic_config, database_url_of, open_database
from app.core.settings import Settings
from app.features.progress import patterns
from app.models.accounts import User
from app.models.attempts import Attempt
from tests.support.factories import set_homework, store_attempt
from tests.support.fixed_results import leaning
from tests.support.web import text_of

ZOO = "Zoe has roses, bees and zebras."


def patterns_of(site, learner, language=None):
    with site.ctx.transactions() as db:
        found = patterns.of_learner(db, db.get(User, learner.id), language)
    return [(each.phone, each.heard_ipa, each.count, each.of) for each in found]


def test_a_habit_shows_over_attempts_and_one_stray_substitution_does_not(site, learner):
    store_attempt(site, learner.id, "My thumb.", mistakes={"TH": "S", "AY": "W"})
    assert patterns_of(site, learner) == []
    store_attempt(site, learner.id, "Thank you.", mistakes={"TH": "S"})
    assert patterns_of(site, learner) == [("TH", "s", 2, 2)]
    page = learner.get("/progress")
    assert "/θ/ as in think sounds like /s/ as in sun 2 of 2 times" in text_of(page)
    assert re.findall(r'href="(/drills/[^"]+)"', page.text) == ["/drills/TH/S"]


def test_words_that_pass_still_count_until_a_teacher_marks_them_good(site, teacher, learner):
    lesson, [item] = teacher.lesson(ZOO)
    school_class, _ = set_homework(site, teacher.id, learner.id, lesson)
    result = leaning(result_for(ZOO), "Z", "S")
    attempt = store_attempt(site, learner.id, ZOO, item_id=item, result=result, audio=b"sound")
    assert patterns_of(site, learner) == [("Z", "s", 7, 7)]
    shown = text_of(teacher.get(f"/teach/classes/{school_class}"))
    assert re.search(r"Hardest sounds /z/ as in zoo sounds like /s/ as in sun 7 of 7 times \D+ lena", shown)

    teacher.review(attempt, score=95, verdict=["good"] * 6)
    assert patterns_of(site, learner) == []


@pytest.mark.only_on("sqlite")
def test_progress_follows_the_language_that_the_learner_chooses(site, learner):
    store_attempt(site, learner.id, "Think thin.", mistakes={"TH": "S"})
    store_attempt(site, learner.id, "Pero es caro.", language="es-MX", mistakes={"ɾ": "ɹ"})
    assert patterns_of(site, learner, "es") == [("ɾ", "ɹ", 2, 2)]

    page = learner.post("/learning-language", language="es-MX", back="/progress")
    assert "I am learning: Spanish" in text_of(page)
    assert "2 of 2 times" in text_of(page)
    assert "θ/ as in think" not in text_of(page)
    assert learner.post("/learning-language", language="not a tag").status_code == 422
    assert patterns_of(site, learner) == [("ɾ", "ɹ", 2, 2)]
    learner.post("/learning-language", language="it")
    assert "We cannot check single sounds" in text_of(learner.get("/sounds"))


def test_attempts_from_before_there_were_patterns_count(tmp_path):
    settings, config = Settings(_env_file=None, data_dir=tmp_path), alembic_config()
    result = json.dumps(result_for("Think thin things.", mistakes={"TH": "S"}).to_dict())
    with create_engine(database_url_of(settings), poolclass=NullPool).begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "0001")
        connection.execute(text("INSERT INTO users VALUES (1, 'a', 'A', '', 'learner', 1, '2025-01-01')"))
        for number, language in enumerate(("en-GB", "es", "es"), 1):
            for row in (
                "attempts VALUES (:n, 1, :n, NULL, '2025-01-01', '', :tag, NULL, '[]', 'u', 'p', '', 20, '')",
                "results VALUES (:n, :n, :result, '2025-01-01')",
            ):
                connection.execute(
                    text(f"INSERT INTO {row}"), {"n": number, "tag": language, "result": result}
                )
        command.upgrade(config, "0007")
        review = """1, 1, NULL, '["wrong", "good", "wrong"]', '', NULL, '2025-01-01', NULL"""
        connection.execute(text(f"INSERT INTO reviews VALUES ({review})"))
    with open_database(settings) as transactions, transactions() as db:
        [(language, [found])] = patterns.by_language(db, select(Attempt.id)).items()
        assert (language, found.phone, found.heard, found.count, found.of) == ("en", "TH", "S", 2, 3)
        assert db.get(User, 1).learning_language == "es"
