import pytest

from app.core.errors import NotFound
from app.core.settings import Settings
from app.core.storage import StoreFailure, open_store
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
    with pytest.raises(StoreFailure) as failure:
        store.check()
    assert "misspelt" in failure.value.cause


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
