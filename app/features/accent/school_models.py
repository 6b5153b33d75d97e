"""The school's trained accent classifiers, and the choice of the active one."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter
from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Invalid, NotFound
from app.core.settings import Settings
from app.features.accent.stored_features import phone_space
from app.models import audit
from app.models.accent import SchoolAccentModel
from app.models.accounts import User
from engine.api.accent import AccentModel, CrossValidationReport, starter_model


def active_model(db: Session | None, settings: Settings) -> AccentModel | None:
    """The school's chosen classifier, or else the shipped one. `db` is None without a database."""
    if db is not None and (chosen := chosen_model(db)) and chosen.weights:
        return AccentModel.from_bytes(chosen.weights)
    return starter(settings)


def starter(settings: Settings) -> AccentModel | None:
    return _starter_in(settings.weights) if settings.starter_accent else None


def chosen_model(db: Session) -> SchoolAccentModel | None:
    return db.scalar(
        select(SchoolAccentModel).where(
            SchoolAccentModel.is_chosen,
            SchoolAccentModel.space == phone_space().version,
            SchoolAccentModel.weights.is_not(None),  # It has none while it is trained again.
        )
    )


def list_all(db: Session) -> Sequence[SchoolAccentModel]:
    return db.scalars(select(SchoolAccentModel).order_by(SchoolAccentModel.id.desc())).all()


def get(db: Session, model_id: int) -> SchoolAccentModel:
    if model := db.get(SchoolAccentModel, model_id):
        return model
    raise NotFound(f"There is no accent model number {model_id}.")


def validation_of(model: SchoolAccentModel) -> CrossValidationReport | None:
    return TypeAdapter(CrossValidationReport).validate_python(model.validation) if model.validation else None


def is_outdated(model: SchoolAccentModel) -> bool:
    """Whether the model was trained in an earlier version of the phone space."""
    return model.space not in (None, phone_space().version)


def columns_of(trained: AccentModel, validation: CrossValidationReport) -> dict[str, Any]:
    return {"space": trained.space, "weights": trained.to_bytes(), "validation": asdict(validation)}


def add(db: Session, trained: AccentModel, validation: CrossValidationReport) -> SchoolAccentModel:
    model = SchoolAccentModel(kind=trained.kind, **columns_of(trained, validation))
    db.add(model)
    db.flush()
    return model


def choose(db: Session, admin: User | None, model_id: int | None) -> None:
    """Activate a model, or with None revert to the shipped one."""
    lock_for_writing(db)
    if model_id is not None:
        model = get(db, model_id)
        if model.validation is None or is_outdated(model):
            raise Invalid(f"Accent model {model_id} is not ready to use. Train a new one.")
    db.execute(update(SchoolAccentModel).values(is_chosen=SchoolAccentModel.id == (model_id or 0)))
    name = "the starter accent model" if model_id is None else f"accent model {model_id}"
    audit.record(db, admin, audit.Action.policy, f"Switched to {name}.")


def remove(db: Session, admin: User, model_id: int) -> None:
    db.delete(get(db, model_id))
    audit.record(db, admin, audit.Action.deletion, f"Accent model {model_id}.")


@cache
def _starter_in(weights: Path) -> AccentModel | None:
    return starter_model(weights)
