"""Recordings and cached work, kept under keys in a folder or an S3 bucket."""

from app.core.settings import Settings
from app.core.storage.base import RECORDING_GONE_MESSAGE, Store, StoreFailure, new_key
from app.core.storage.folder import FolderStore

__all__ = ["RECORDING_GONE_MESSAGE", "Store", "StoreFailure", "new_key", "open_store"]


def open_store(settings: Settings) -> Store:
    if settings.s3_bucket is None:
        return FolderStore(settings.data_dir)

    from app.core.storage.bucket import BucketStore

    return BucketStore(settings)
