"""Routes that make and change the groups of a class."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Request, Response

from app.core.errors import Invalid
from app.core.translation import N_
from app.features.classes import groups
from app.features.classes import service as classes
from app.models.classes import ClassGroup, SchoolClass
from app.web.classes.dependencies import TaughtClass
from app.web.shared.dependencies import Database, FormLine, FormText, PathId
from app.web.shared.rendering import render, see_other
from app.web.shared.stale_forms import FormState, require_unchanged

router = APIRouter(prefix="/teach/classes/{class_id}/groups")

Ticked = Annotated[list[int], Form(default_factory=list)]


def _group(db: Database, school_class: TaughtClass, group_id: PathId) -> ClassGroup:
    return groups.get(db, school_class, group_id)


Group = Annotated[ClassGroup, Depends(_group)]


def _states(db: Database, school_class: SchoolClass) -> dict[int, FormState]:
    learners = classes.learners(db, school_class)
    return {
        group.id: {
            N_("Name"): group.name,
            N_("Learners"): ", ".join(each.username for each in learners if each.id in group.learner_ids),
        }
        for group in groups.of_class(db, school_class)
    }


def _page(request: Request, db: Database, school_class: SchoolClass, **extra: Any) -> Response:
    return render(
        request,
        "classes/groups.html",
        school_class=school_class,
        groups=groups.of_class(db, school_class),
        states=_states(db, school_class),
        learners=classes.learners(db, school_class),
        longest_name=groups.MAX_NAME_LENGTH,
        **{"draft": None, **extra},
    )


@router.get("")
def group_list(request: Request, db: Database, school_class: TaughtClass) -> Response:
    return _page(request, db, school_class)


@router.post("")
def create_group(
    request: Request, db: Database, school_class: TaughtClass, learner: Ticked, name: FormLine = ""
) -> Response:
    try:
        groups.save(db, school_class, None, name, learner)
    except Invalid as error:
        draft = groups.GroupList(0, name, frozenset(learner))
        return _page(request, db, school_class, error=error, draft=draft)
    return see_other(f"{request.url.path}?done=added")


@router.post("/{group_id}")
def change_group(
    request: Request,
    db: Database,
    school_class: TaughtClass,
    group: Group,
    learner: Ticked,
    name: FormLine = "",
    seen: FormText = "",
) -> Response:
    try:
        require_unchanged(db, seen, lambda: _states(db, school_class)[group.id])
        groups.save(db, school_class, group, name, learner)
    except Invalid as error:
        draft = groups.GroupList(group.id, name, frozenset(learner))
        return _page(request, db, school_class, error=error, draft=draft)
    return see_other(f"/teach/classes/{school_class.id}/groups?done=saved")


@router.post("/{group_id}/delete")
def delete_group(db: Database, school_class: TaughtClass, group: Group) -> Response:
    db.delete(group)
    return see_other(f"/teach/classes/{school_class.id}/groups?done=deleted")
