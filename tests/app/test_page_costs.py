import asyncio

import pytest
from sqlalchemy import event, text

from app.cli.benchmark.pages import LARGE, SMALL, PageComparison, PageCost, compare, seeded_school
from app.cli.benchmark.seeding import SchoolSize


@pytest.fixture(scope="module")
def schools(assessor):
    with (
        seeded_school(assessor, SchoolSize(classes=2, learners_a_class=3, weeks=1)) as small,
        seeded_school(assessor, SchoolSize(classes=20, learners_a_class=3, weeks=1)) as large,
        seeded_school(assessor, SchoolSize(classes=1, learners_a_class=9, weeks=3)) as fuller_class,
    ):
        yield small, large, fuller_class


def database_steps(school):
    """For each page, the instructions that SQLite runs. Unlike a time, it is the same on every run."""
    steps = []

    def watch(connection, *_):
        connection.set_progress_handler(lambda: steps.append(1), 10)

    def steps_of(page):
        asyncio.run(school.visit(page))
        steps.clear()
        asyncio.run(school.visit(page))
        return len(steps)

    event.listen(school.engine, "checkout", watch)
    return {page: steps_of(page) for page in school.pages}


@pytest.mark.slow
def test_pages_run_the_same_queries_in_a_larger_school_and_in_a_larger_class(schools):
    small, *larger = schools
    for other in larger:
        compared = compare(small, other, rounds=1)
        assert all(each.small.queries > 0 for each in compared)
        assert {each.page: each.large.queries for each in compared} == {
            each.page: each.small.queries for each in compared
        }


@pytest.mark.slow
def test_the_database_does_no_more_work_for_a_page_in_a_school_ten_times_the_size(schools):
    small, large = map(database_steps, schools[:2])
    assert min(small.values()) > 0
    assert {page: (small[page], large[page]) for page in small if large[page] > 1.5 * small[page]} == {}


@pytest.mark.slow
def test_a_filled_school_has_the_rows_that_its_size_says(schools):
    with schools[1].engine.connect() as db:
        counts = [
            db.scalar(text(f"SELECT count(*) FROM {table}"))
            for table in ("attempts", "results", "submissions")
        ]
        assert db.scalar(text("SELECT count(DISTINCT attempt_id) FROM word_tallies")) == 1500
    assert counts == [1500, 1500, 1200]
    assert [(size.learners, size.attempts) for size in (SMALL, LARGE)] == [(100, 20_000), (1000, 200_000)]


@pytest.mark.parametrize(
    ("large", "holds"), [(PageCost(5, 3.0), True), (PageCost(5, 3.1), False), (PageCost(6, 2.0), False)]
)
def test_one_more_query_or_over_half_as_long_again_misses_the_target(large, holds):
    assert PageComparison("page", PageCost(5, 2.0), large).holds is holds
