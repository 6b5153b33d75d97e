"""File store backed by an S3 bucket."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from obstore.exceptions import BaseError
from obstore.store import S3Store

from app.core.settings import Settings
from app.core.storage.base import Store, StoreFailure
from engine.errors import SayableError

_SILENCE_SECONDS = 4.0
"""How long the store may say nothing. Further calls then fail at once for as long, so that no batch hangs."""
_LARGE_BYTES, _LARGE_SECONDS = 2 * 2**20, 30.0
"""Sending counts as silence, so a large file has more time."""
_BUCKET_CHECK_SECONDS = 10


class BucketStore(Store):
    def __init__(self, settings: Settings) -> None:
        self._name = settings.s3_bucket
        self._hung_until = self._exists_until = 0.0
        with self._translate_errors():
            self._bucket = _connect(settings, _SILENCE_SECONDS)
            self._patient_bucket = _connect(settings, _LARGE_SECONDS)

    def put(self, key: str, data: bytes) -> None:
        bucket = self._patient_bucket if len(data) > _LARGE_BYTES else self._bucket
        with self._translate_errors():
            bucket.put(key, data, use_multipart=False)

    def get(self, key: str) -> bytes | None:
        with self._translate_errors(), self._may_be_missing():
            return bytes(self._bucket.get(key).bytes())
        return None

    def has(self, key: str) -> bool:
        with self._translate_errors(), self._may_be_missing():
            return bool(self._bucket.head(key))
        return False

    def delete(self, key: str) -> None:
        with self._translate_errors(), self._may_be_missing():
            self._bucket.delete(key)

    def names(self, folder: str) -> list[str]:
        with self._translate_errors():
            found = self._bucket.list_with_delimiter(folder)
        paths = [*found["common_prefixes"], *(each["path"] for each in found["objects"])]
        return [path.rpartition("/")[2] for path in paths]

    def remove_partial_files(self, folder: str) -> None:
        """A PUT is atomic, so a bucket has none."""

    @contextmanager
    def _may_be_missing(self) -> Iterator[None]:
        """Suppress the 404 of a missing file, but not that of a missing bucket."""
        try:
            yield
        except FileNotFoundError as error:
            if "NoSuchBucket" in str(error):
                raise
            if time.monotonic() > self._exists_until:  # The answer to HEAD does not say which is missing.
                self._bucket.list_with_delimiter("probe")
                self._exists_until = time.monotonic() + _BUCKET_CHECK_SECONDS

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        start = time.monotonic()
        if start < self._hung_until:
            raise StoreFailure(f"The bucket {self._name} does not answer.")
        try:
            yield
        except (BaseError, OSError) as error:
            if time.monotonic() - start >= _SILENCE_SECONDS:
                self._hung_until = time.monotonic() + _SILENCE_SECONDS
            if "NoSuchBucket" in str(error):
                raise StoreFailure(f"There is no bucket {self._name}. Check SAYABLE_S3_BUCKET.") from error
            raise StoreFailure(f"The bucket {self._name}: {str(error).splitlines()[0]}") from error


def _connect(settings: Settings, silence_seconds: float) -> S3Store:
    # Without keys, the library would go looking for some on the network.
    if not (settings.s3_access_key and settings.s3_secret_key):
        raise SayableError("SAYABLE_S3_BUCKET needs SAYABLE_S3_ACCESS_KEY and SAYABLE_S3_SECRET_KEY.")
    endpoint = settings.s3_endpoint or f"https://s3.{settings.s3_region}.amazonaws.com"
    if not endpoint.startswith(("http://", "https://")):
        raise SayableError("SAYABLE_S3_ENDPOINT must start with https:// or http://.")
    return S3Store(
        settings.s3_bucket,
        endpoint=endpoint,
        region=settings.s3_region,
        access_key_id=settings.s3_access_key,
        secret_access_key=settings.s3_secret_key,
        disable_bulk_delete=True,  # Some stores lack DeleteObjects.
        client_options={
            "allow_http": endpoint.startswith("http://"),
            "read_timeout": timedelta(seconds=silence_seconds),
        },
        # Only a quick failure is retried: a learner is waiting, and the page tries again by itself.
        retry_config={"max_retries": 2, "retry_timeout": timedelta(seconds=_SILENCE_SECONDS / 2)},
    )
