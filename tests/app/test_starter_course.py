from sqlalchemy import delete, func, select, update

from app.features.lessons import starter
from app.models.attempts import Attempt
from app.models.base import SiteValue
from app.models.lessons import Item, Lesson
from tests.support.factories import store_attempt


def test_an_older_school_gets_each_new_lesson_once_and_keeps_its_edits_deletions_and_attempts(site, learner):
    earlier = [lesson.key for lesson in starter.course() if lesson.predates_keys]
    attempt_id = store_attempt(site, learner.id, "Hello!", item_id=1)
    with site.ctx.transactions.begin() as db:
        ids = dict(db.execute(select(Lesson.course_key, Lesson.id)).all())
        db.execute(delete(Lesson).where(Lesson.course_key.not_in(set(earlier) - {"en/in-class"})))
        db.execute(update(Lesson).values(course_key=None))
        db.execute(update(Lesson).where(Lesson.id == ids["en/hello"]).values(title="Our hello"))
        db.execute(update(Item).where(Item.lesson_id == ids["en/think-and-sink"]).values(text="moth"))
        db.execute(update(SiteValue).where(SiteValue.name == "course lessons").values(name="starter course"))

    for _ in range(2):
        with site.ctx.transactions.begin() as db:
            starter.add_once(db)
    with site.ctx.transactions() as db:
        found = {lesson.course_key: lesson for lesson in db.scalars(select(Lesson))}
        assert len(earlier) == 18
        assert set(found) == set(ids) - {"en/in-class"}
        assert db.scalar(select(func.count(Lesson.id))) == len(found)
        assert (found["en/hello"].id, found["en/hello"].title) == (ids["en/hello"], "Our hello")
        texts = select(Item.text).where(Item.lesson_id == found["en/think-and-sink"].id)
        assert set(db.scalars(texts)) == {"moth"}
        assert db.get(Attempt, attempt_id).item_id == 1
