"""Finding lessons and items."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, exists, or_, select, true, union
from sqlalchemy.orm import Session, joinedload, selectinload
from sqlalchemy.orm.attributes import set_committed_value

from app.core.errors import Forbidden, NotFound
from app.models.accounts import User
from app.models.assignments import Assignment
from app.models.classes import ClassTeacher, Enrolment, SchoolClass
from app.models.lessons import Item, Lesson
from app.models.visibility import classes_of


def list_all(db: Session) -> Sequence[Lesson]:
    """Teachers' lessons, newest first, then the starter course in its order."""
    return _list_where(db, true())


def list_for(db: Session, user: User) -> Sequence[Lesson]:
    """The starter course, the user's own lessons, and those of their classes and of their classes' teachers.

    Lessons by a teacher with no class are visible to the whole school.
    """
    joined = select(Enrolment.class_id).join(SchoolClass).where(Enrolment.learner_id == user.id)
    classes = union(joined.where(~SchoolClass.archived), classes_of(user))
    return _list_where(
        db,
        or_(
            Lesson.owner_id == user.id,
            Lesson.owner_id.in_(select(ClassTeacher.teacher_id).where(ClassTeacher.class_id.in_(classes))),
            Lesson.id.in_(select(Assignment.lesson_id).where(Assignment.class_id.in_(classes))),
            ~exists().where(ClassTeacher.teacher_id == Lesson.owner_id),
        ),
    )


def offered_to(db: Session, teacher: User) -> Sequence[Lesson]:
    """The lessons that a teacher may assign or copy."""
    return list_all(db) if teacher.is_admin else list_for(db, teacher)


def _list_where(db: Session, wanted: ColumnElement[bool]) -> Sequence[Lesson]:
    lessons = db.scalars(select(Lesson).where(wanted).options(selectinload(Lesson.items))).all()
    return sorted(lessons, key=lambda lesson: lesson.id if lesson.owner_id is None else -lesson.id)


def get(db: Session, lesson_id: int) -> Lesson:
    lesson = db.scalar(
        select(Lesson)
        .where(Lesson.id == lesson_id)
        .options(selectinload(Lesson.items).selectinload(Item.examples), selectinload(Lesson.decisions))
    )
    if lesson is None:
        raise NotFound
    for item in lesson.items:
        set_committed_value(item, "lesson", lesson)
    return lesson


def get_offered(db: Session, teacher: User, lesson_id: int) -> Lesson:
    if all(lesson.id != lesson_id for lesson in offered_to(db, teacher)):
        raise NotFound
    return get(db, lesson_id)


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


def next_item(item: Item) -> Item | None:
    items = item.lesson.items
    return next(iter(items[items.index(item) + 1 :]), None)


def may_edit(user: User, lesson: Lesson) -> bool:
    return user.is_admin or (user.teaches and lesson.owner_id in (None, user.id))


def require_editable(user: User, lesson: Lesson) -> None:
    if not may_edit(user, lesson):
        raise Forbidden("This is another teacher's lesson. Ask them or an admin to change it.")
