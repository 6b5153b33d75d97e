import mimetypes
import os
import socket
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from app.core.errors import NotFound
from app.core.settings import Settings
from app.core.storage import StoreFailure, open_store
from app.features.backup import service as backup
from app.jobs import file_deletion
from app.server import create_app
from engine import SayableError
from tests.support.factories import store_attempt


@pytest.fixture(params=["folder", "bucket"])
def store(request, tmp_path):
    bucket = request.getfixturevalue("s3").new_bucket() if request.param == "bucket" else {}
    return open_store(Settings(_env_file=None, data_dir=tmp_path, **bucket))


def test_a_file_is_kept_replaced_listed_and_deleted(store):
    for key in ("cache/items/1/a", "cache/items/1/b", "cache/items/12/c"):
        store.put(key, b"old")
    store.put("cache/items/1/a", b"new")
    assert (store.get("cache/items/1/a"), store.has("cache/items/1/a")) == (b"new", True)
    assert (sorted(store.names("cache/items")), sorted(store.names("cache/items/1"))) == (
        ["1", "12"],
        ["a", "b"],
    )
    for _ in range(2):
        store.delete("cache/items/1/a")
    assert (store.get("cache/items/1/a"), store.has("cache/items/1/a"), store.names("none")) == (
        None,
        False,
        [],
    )
    with pytest.raises(NotFound):
        store.read("cache/items/1/a")


def test_a_bucket_that_does_not_exist_is_named(s3):
    store = open_store(Settings(_env_file=None, **s3.new_bucket() | {"s3_bucket": "misspelt"}))
    for action in (store.get, store.has, store.delete, store.names, lambda _: store.check()):
        with pytest.raises(StoreFailure) as failure:
            action("uploads/aa/aa")
        assert "There is no bucket misspelt" in failure.value.cause


@pytest.mark.only_on("sqlite")
def test_with_a_wrong_bucket_a_backup_fails_and_deletions_stay_queued(open_site, s3, tmp_path):
    site = open_site(**s3.new_bucket())
    store_attempt(site, site.member("lena").id, "Hello.", audio=b"voice")
    wrong = site.settings.model_copy(update={"s3_bucket": "misspelt"})
    with pytest.raises(SayableError, match="no bucket misspelt"):
        backup.back_up(wrong, tmp_path / "school.zip", iter)
    assert not (tmp_path / "school.zip").exists()
    with site.ctx.transactions.begin() as db:
        misled = replace(site.ctx, store=open_store(wrong))
        file_deletion.remove_after_commit(db, misled, ["uploads/aa/aa"])
    assert len(site.rows()["doomed_files"]) == 1


def bucket_at(port):
    keys = {"s3_access_key": "a", "s3_secret_key": "b"}
    return open_store(
        Settings(_env_file=None, s3_bucket="school", s3_endpoint=f"http://127.0.0.1:{port}", **keys)
    )


def test_a_store_without_bulk_delete_deletes():
    deleted = []

    class DeleteOnly(BaseHTTPRequestHandler):
        def do_DELETE(self):
            deleted.append(self.path)
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), DeleteOnly) as server:
        Thread(target=server.handle_request, daemon=True).start()
        bucket_at(server.server_port).delete("uploads/aa/aa")
    assert deleted == ["/school/uploads/aa/aa"]


def test_a_hung_store_is_given_up_and_not_asked_again_at_once(monkeypatch):
    monkeypatch.setattr("app.core.storage.bucket._SILENCE_SECONDS", 1.0)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        store, causes = bucket_at(silent.getsockname()[1]), []
        for _ in range(2):
            with pytest.raises(StoreFailure) as failure:
                store.get("uploads/aa/aa")
            causes.append(failure.value.cause)
    assert ["does not answer" in cause for cause in causes] == [False, True]


def test_what_a_crash_left_goes_with_its_file_or_in_the_next_sweep(tmp_path):
    store = open_store(Settings(_env_file=None, data_dir=tmp_path))
    store.put("uploads/aa/aa", b"whole")
    names = ("aa.x1.partial", "old.x2.partial", "tmpx3.partial", "in-progress.x4.partial")
    for name in names:
        (tmp_path / "uploads/aa" / name).write_bytes(b"half")
    os.utime(tmp_path / "uploads/aa/old.x2.partial", (0, 0))
    store.delete("uploads/aa/aa")
    store.remove_partial_files("uploads")
    assert [path.name for path in (tmp_path / "uploads/aa").iterdir()] == ["in-progress.x4.partial"]


@pytest.mark.only_on("sqlite")
def test_scripts_keep_their_type_whatever_the_system_calls_them(site):
    mimetypes.add_type("text/plain", ".js")
    create_app(site.ctx)
    assert site.guest().get("/static/js/page.js").headers["Content-Type"].startswith("text/javascript")


def test_a_bucket_needs_its_keys(s3):
    with pytest.raises(SayableError, match="SAYABLE_S3_SECRET_KEY"):
        open_store(Settings(_env_file=None, **s3.new_bucket() | {"s3_secret_key": None}))


@pytest.mark.only_on("sqlite")
def test_a_recording_is_served_in_any_single_range(site, learner):
    address = f"/attempts/{store_attempt(site, learner.id, 'Hello.', audio=b'0123456789')}/audio"
    for asked, status, content, given in [
        ("bytes=0-1", 206, b"01", "bytes 0-1/10"),
        ("bytes=7-", 206, b"789", "bytes 7-9/10"),
        ("bytes=-2", 206, b"89", "bytes 8-9/10"),
        ("bytes=-99", 206, b"0123456789", "bytes 0-9/10"),
        ("bytes=8-99", 206, b"89", "bytes 8-9/10"),
        ("bytes=10-", 416, b"", "bytes */10"),
        ("bytes=0-1,4-5", 200, b"0123456789", None),
        ("bytes=-", 200, b"0123456789", None),
    ]:
        answer = learner.get(address, headers={"Range": asked})
        assert (answer.status_code, answer.content, answer.headers.get("Content-Range")) == (
            status,
            content,
            given,
        )
