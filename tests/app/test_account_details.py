"""Passwords, languages and names as people really type them."""

import pytest
from alembic import command
from sqlalchemy import create_engine, text

from app.core.database import alembic_config
from app.core.errors import Invalid
from app.core.translation import set_language
from app.core.translation.catalogue import languages
from app.features.accent.names import language_label
from app.features.accounts import first_languages, passwords
from app.features.accounts import service as accounts
from app.features.admin.service import search_users
from tests.support.classes import code_of, make_class
from tests.support.web import PASSWORD, text_of


@pytest.mark.parametrize(
    "password",
    ["password", "Password1", "P@ssw0rd", "12345678", "qwertyuiop", "aaaaaaaaa", "contraseña", "AnaLopez"],
)
def test_a_password_that_is_guessed_first_is_refused(password):
    with pytest.raises(Invalid, match="too easy to guess"):
        passwords.check_choice(password, "analopez")


@pytest.mark.only_on("sqlite")
def test_sign_up_refuses_a_common_password_and_keeps_the_language_chosen_before(site, teacher):
    assert "too easy" in text_of(site.guest().post("/sign-up", username="ana", password="password"))
    assert "too easy" in text_of(teacher.post("/account", current=PASSWORD, password="iloveyou"))
    for name, address in {"ana": "/sign-up", "bo": f"/join/{code_of(teacher, make_class(teacher))}"}.items():
        guest = site.guest()
        guest.post("/language", language="es")
        guest.post(address, username=name, password="green frog jumps")
        with site.ctx.transactions() as db:
            assert accounts.find(db, name).locale == "es"


@pytest.mark.parametrize("language", languages())
def test_each_first_language_as_a_page_lists_it_is_stored_under_its_one_name(language):
    names = [name.lower() for name in first_languages.suggestions()]
    set_language(language)
    try:
        labels = list(map(language_label, names))
    finally:
        set_language("en")
    assert list(map(first_languages.normalise, labels)) == names
    assert {first_languages.normalise(name) for name in ("普通话", "國語", "Mandarín")} == {"mandarin"}


def test_mandarin_stored_under_another_name_is_merged_by_the_migration():
    with create_engine("sqlite://").begin() as connection:
        config = alembic_config()
        config.attributes["connection"] = connection
        command.upgrade(config, "0007")
        columns = "username, name, password_hash, role, active, created_at, first_language"
        for name in ("普通话", "polish"):
            values = "(:name, '', '', 'learner', 1, '2026-01-01', :name)"
            connection.execute(text(f"INSERT INTO users ({columns}) VALUES {values}"), {"name": name})
        command.upgrade(config, "head")
        assert connection.scalars(text("SELECT first_language FROM users")).all() == ["mandarin", "polish"]


def test_a_search_ignores_case_and_accents_and_takes_signs_literally(site):
    with site.ctx.transactions.begin() as db:
        for username, name in {"a": "Élodie O’Hara", "b": "Жанна (7B)", "c": "王芳"}.items():
            accounts.create(db, name=name, username=username, password=PASSWORD)
        searches = {"élodie": "a", "ELODIE o'h": "a", "жанна (7": "b", "芳": "c", ".*": "", "%": "", "\\": ""}
        for typed, found in searches.items():
            assert "".join(user.username for user in search_users(db, typed)[0]) == found
