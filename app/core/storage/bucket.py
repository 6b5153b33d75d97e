"""File store backed by an S3 bucket."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from obstore.exceptions import BaseError
from obstore.store import S3Store

from app.core.settings import Settings
from app.core.storage.base import Store, StoreFailure
from engine.errors import SayableError


class BucketStore(Store):
    def __init__(self, settings: Settings) -> None:
        # Without keys, the library would go looking for some on the network.
        if not (settings.s3_access_key and settings.s3_secret_key):
            raise SayableError("SAYABLE_S3_BUCKET needs SAYABLE_S3_ACCESS_KEY and SAYABLE_S3_SECRET_KEY.")
        endpoint = settings.s3_endpoint or f"https://s3.{settings.s3_region}.amazonaws.com"
        if not endpoint.startswith(("http://", "https://")):
            raise SayableError("SAYABLE_S3_ENDPOINT must start with https:// or http://.")
        self._name = settings.s3_bucket
        with self._translate_errors():
            self._bucket = S3Store(
                self._name,
                endpoint=endpoint,
                region=settings.s3_region,
                access_key_id=settings.s3_access_key,
                secret_access_key=settings.s3_secret_key,
                client_options={"allow_http": endpoint.startswith("http://")},
                # A learner is waiting, and the page tries again by itself.
                retry_config={"max_retries": 2, "retry_timeout": timedelta(seconds=10)},
            )

    def put(self, key: str, data: bytes) -> None:
        with self._translate_errors():
            self._bucket.put(key, data, use_multipart=False)

    def get(self, key: str) -> bytes | None:
        with self._translate_errors(), suppress(FileNotFoundError):
            return bytes(self._bucket.get(key).bytes())
        return None

    def has(self, key: str) -> bool:
        with self._translate_errors(), suppress(FileNotFoundError):
            return bool(self._bucket.head(key))
        return False

    def delete(self, key: str) -> None:
        with self._translate_errors(), suppress(FileNotFoundError):
            self._bucket.delete(key)

    def names(self, folder: str) -> list[str]:
        with self._translate_errors():
            found = self._bucket.list_with_delimiter(folder)
        paths = [*found["common_prefixes"], *(each["path"] for each in found["objects"])]
        return [path.rpartition("/")[2] for path in paths]

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        try:
            yield
        except (BaseError, OSError) as error:
            raise StoreFailure(f"The bucket {self._name}: {str(error).splitlines()[0]}") from error
