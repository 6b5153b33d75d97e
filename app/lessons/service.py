"""Finding lessons and items."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload, selectinload
from sqlalchemy.orm.attributes import set_committed_value

from app.accounts.models import User
from app.errors import NotFound
from app.lessons.models import Item, Lesson


def list_all(db: Session) -> Sequence[Lesson]:
    """Teachers' lessons, newest first, then the starter course in its order."""
    lessons = db.scalars(select(Lesson).options(selectinload(Lesson.items))).all()
    return sorted(lessons, key=lambda lesson: lesson.id if lesson.owner_id is None else -lesson.id)


def get(db: Session, lesson_id: int) -> Lesson:
    lesson = db.scalar(
        select(Lesson)
        .where(Lesson.id == lesson_id)
        .options(selectinload(Lesson.items).selectinload(Item.examples))
    )
    if lesson is None:
        raise NotFound
    for item in lesson.items:
        set_committed_value(item, "lesson", lesson)
    return lesson


def find_item(db: Session, item_id: int) -> Item | None:
    """An item with its lesson, its examples and the lesson's other items."""
    lesson_id = db.scalar(select(Item.lesson_id).where(Item.id == item_id))
    if lesson_id is None:
        return None
    return next((item for item in get(db, lesson_id).items if item.id == item_id), None)


def get_item(db: Session, item_id: int) -> Item:
    item = find_item(db, item_id)
    if item is None:
        raise NotFound
    return item


def items_with_examples(db: Session) -> Sequence[Item]:
    query = select(Item).where(Item.examples.any()).order_by(Item.id)
    return db.scalars(query.options(joinedload(Item.lesson), selectinload(Item.examples))).all()


def following(item: Item) -> Item | None:
    items = item.lesson.items
    return next(iter(items[items.index(item) + 1 :]), None)


def may_edit(user: User, lesson: Lesson) -> bool:
    return user.is_admin or (user.teaches and lesson.owner_id in (None, user.id))
