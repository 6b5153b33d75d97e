import json
import logging
import re
import socket

import pytest
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import text

from app.core.logs import JsonLinesFormatter
from app.core.settings import Settings
from app.features.operations.doctor import run_checks


def sample(page, name, **labels):
    samples = (each for family in text_string_to_metric_families(page.text) for each in family.samples)
    return sum(each.value for each in samples if each.name == name and labels.items() <= each.labels.items())


def faults(settings):
    return {each.part: each.text for each in run_checks(settings) if each.level == "FAULT"}


def test_a_working_server_is_ready(site):
    answer = site.guest().get("/readyz")
    assert (answer.status_code, answer.json()) == (200, {"database": True, "store": True, "scoring": True})


def test_the_metrics_count_by_route_and_stage_for_a_key(site, admin, learner, reading):
    key = re.search(r"sayable_[\w-]+", admin.post("/admin/keys", name="Prometheus").text)[0]
    assert site.guest().get("/metrics").status_code == 401
    before = admin.get("/metrics")
    learner.get(learner.attempt(reading).address)
    learner.get("/zenobia")
    after = site.guest().get("/metrics", headers={"Authorization": f"Bearer {key}"})

    def growth(name, **labels):
        return sample(after, name, **labels) - sample(before, name, **labels)

    assert growth("sayable_attempts_total", status="scored") == 1
    assert growth("sayable_requests_total", route="/attempts/{attempt_id}", status="200") == 1
    assert growth("sayable_stage_seconds_total", stage="encoder") > 0
    assert "zenobia" not in after.text


@pytest.mark.only_on("sqlite")
def test_a_crash_is_answered_with_its_request_id_and_the_usual_headers(site, monkeypatch):
    monkeypatch.setattr(site.ctx.jobs, "can_work", lambda: 1 / 0)
    answer = TestClient(site.app, raise_server_exceptions=False).get("/healthz")
    assert answer.status_code == 500
    assert {"x-request-id", "content-security-policy"} <= set(answer.headers)


def test_an_error_is_logged_by_its_type_and_place_but_not_its_text(caplog):
    name = "Zenobia"
    try:
        try:
            int(name)
        except ValueError as error:
            raise OSError(28, "No space left on device", name) from error
    except OSError:
        logging.getLogger("app.test").exception("Attempt %s failed", 7)
    logging.getLogger("a.library").warning("Could not handle %s", name)
    lines = [JsonLinesFormatter().format(record) for record in caplog.records]
    assert name not in "".join(lines)
    entry = json.loads(lines[0])
    assert entry["message"] == "Attempt 7 failed"
    assert [(each["type"], each["cause"]) for each in entry["errors"]] == [
        ("builtins.OSError", "No space left on device"),
        ("builtins.ValueError", None),
    ]
    assert "test_operations.py" in entry["errors"][1]["stack"][0]


def test_the_doctor_passes_a_new_installation_and_makes_nothing(tmp_path):
    findings = list(run_checks(Settings(_env_file=None, data_dir=tmp_path / "data", threads=1)))
    assert ("Models", "ok") in {(each.part, each.level) for each in findings}
    assert "FAULT" not in {each.level for each in findings}
    assert list(tmp_path.iterdir()) == []


def test_the_doctor_names_lost_recordings_missing_models_and_a_newer_database(
    site, learner, reading, tmp_path
):
    settings = site.settings.model_copy(update={"model_dir": tmp_path / "no models"})
    learner.attempt(reading)
    assert list(faults(settings)) == ["Models"]
    site.ctx.store.delete(site.rows()["attempts"][0].upload_key)
    assert "lacks 1 of 1 recordings" in faults(settings)["Database"]
    with site.ctx.transactions.begin() as db:
        db.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    assert "newer release" in faults(settings)["Database"]


def test_the_doctor_names_each_service_that_is_away_and_no_password(tmp_path):
    with socket.socket() as reserved:  # Bound, so that it is ours, but not listening.
        reserved.bind(("127.0.0.1", 0))
        nowhere = f"127.0.0.1:{reserved.getsockname()[1]}"
        found = faults(
            Settings(
                _env_file=None,
                model_dir=tmp_path,
                database_url=f"postgres://sayable:hunter2@{nowhere}/sayable",
                redis_url=f"redis://:hunter2@{nowhere}",
                s3_bucket="school",
                s3_endpoint=f"http://{nowhere}",
                s3_access_key="a",
                s3_secret_key="hunter2",
            )
        )
    assert set(found) == {"Database", "Store", "Redis"}
    assert "hunter2" not in str(found)
