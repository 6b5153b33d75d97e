"""Named groups within a class."""

from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Invalid, NotFound
from app.models.classes import ClassGroup, GroupMember, SchoolClass
from app.models.visibility import learners_in

MAX_NAME_LENGTH = 40


@dataclass(frozen=True)
class GroupList:
    """A group, with those of its members who are still in the class."""

    id: int
    name: str
    learner_ids: frozenset[int]


def of_class(db: Session, school_class: SchoolClass) -> list[GroupList]:
    own = ClassGroup.class_id == school_class.id
    members = db.execute(
        select(GroupMember.group_id, GroupMember.learner_id)
        .join(ClassGroup)
        .where(own, GroupMember.learner_id.in_(learners_in(school_class.id)))
    ).all()
    return [
        GroupList(group.id, group.name, frozenset(member for of, member in members if of == group.id))
        for group in db.scalars(select(ClassGroup).where(own).order_by(ClassGroup.name))
    ]


def get(db: Session, school_class: SchoolClass, group_id: int) -> ClassGroup:
    group = db.get(ClassGroup, group_id)
    if group is None or group.class_id != school_class.id:
        raise NotFound
    return group


def save(
    db: Session, school_class: SchoolClass, group: ClassGroup | None, name: str, learner_ids: Collection[int]
) -> None:
    """Change a group, or make one if `group` is None. Its earlier assignments keep their learners."""
    if not 0 < len(name) <= MAX_NAME_LENGTH:
        raise Invalid(f"Give the group a name of up to {MAX_NAME_LENGTH} letters.")
    lock_for_writing(db)
    others = (each for each in of_class(db, school_class) if group is None or each.id != group.id)
    if any(each.name.casefold() == name.casefold() for each in others):
        raise Invalid(f"This class already has a group called {name}.")
    members = set(db.scalars(learners_in(school_class.id))).intersection(learner_ids)
    if not members:
        raise Invalid("Tick the learners who are in the group.")
    group = group or ClassGroup(class_id=school_class.id)
    group.name = name
    db.add(group)
    db.flush()
    db.execute(delete(GroupMember).where(GroupMember.group_id == group.id))
    db.add_all(GroupMember(group_id=group.id, learner_id=member) for member in members)
