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
from engine.api.course import course_of, lessons_for_sound, shipped_lessons
from engine.api.languages import checked_language
from engine.result import Position


def list_all(db: Session) -> Sequence[Lesson]:
    """Teachers' lessons, newest first, then the checks and the courses in their order."""
    return _list_where(db, true())


def list_for(db: Session, user: User) -> Sequence[Lesson]:
    """The starter course, the user's own lessons, and those of their classes and of their classes' teachers.

    Lessons by a teacher with no class are visible to the whole school.
    """
    return _list_where(db, _listed_for(user))


def own_and_course(db: Session, user: User) -> tuple[list[Lesson], dict[str, Lesson]]:
    """Those of `list_for` that Sayable did not ship, and `of_course` for the user's language. No items."""
    keys = [lesson.key for lesson in course_of(user.learning_language)]
    is_own = Lesson.course_key.is_(None) & _listed_for(user)
    stored = db.scalars(select(Lesson).where(is_own | Lesson.course_key.in_(keys))).all()
    own = sorted((lesson for lesson in stored if lesson.course_key is None), key=_place)
    return own, {lesson.course_key: lesson for lesson in stored if lesson.course_key}


def of_course(db: Session, language: str) -> dict[str, Lesson]:
    """The lessons of a language's course that the school still has, by key and without their items."""
    keys = [lesson.key for lesson in course_of(language)]
    stored = db.scalars(select(Lesson).where(Lesson.course_key.in_(keys)))
    return {str(lesson.course_key): lesson for lesson in stored}


def for_sound(
    db: Session, language: str, phone: str, heard: str | None, position: Position | None
) -> Lesson | None:
    """The best of the school's course lessons for a learner who says `heard` for `phone`."""
    folder = checked_language(language) or ""
    stored = of_course(db, folder)
    fitting = lessons_for_sound(folder, phone, heard, position)
    return next((stored[lesson.key] for lesson in fitting if lesson.key in stored), None)


def _listed_for(user: User) -> ColumnElement[bool]:
    joined = select(Enrolment.class_id).join(SchoolClass).where(Enrolment.learner_id == user.id)
    classes = union(joined.where(~SchoolClass.archived), classes_of(user))
    return or_(
        Lesson.owner_id == user.id,
        Lesson.owner_id.in_(select(ClassTeacher.teacher_id).where(ClassTeacher.class_id.in_(classes))),
        Lesson.id.in_(select(Assignment.lesson_id).where(Assignment.class_id.in_(classes))),
        ~exists().where(ClassTeacher.teacher_id == Lesson.owner_id),
    )


def offered_to(db: Session, teacher: User) -> Sequence[Lesson]:
    """The lessons that a teacher may assign or copy."""
    return list_all(db) if teacher.is_admin else list_for(db, teacher)


def _list_where(db: Session, wanted: ColumnElement[bool]) -> Sequence[Lesson]:
    lessons = db.scalars(select(Lesson).where(wanted).options(selectinload(Lesson.items))).all()
    return sorted(lessons, key=_place)


def _place(lesson: Lesson) -> tuple[int, int]:
    if lesson.owner_id is not None:
        return 0, -lesson.id
    if lesson.course_key not in (keys := list(shipped_lessons())):
        return 3, lesson.id
    return 1 if lesson.is_check else 2, keys.index(lesson.course_key)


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
    return not lesson.is_check and (user.is_admin or (user.teaches and lesson.owner_id in (None, user.id)))


def require_editable(user: User, lesson: Lesson) -> None:
    if lesson.is_check:
        raise Forbidden("A level check cannot be changed, as levels depend on its sentences. Make a copy.")
    if not may_edit(user, lesson):
        raise Forbidden("This is another teacher's lesson. Ask them or an admin to change it.")
