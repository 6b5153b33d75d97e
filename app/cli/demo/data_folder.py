"""Guards that keep the demo away from a real school's data."""

import shutil

from app.core.settings import Settings
from engine.errors import SayableError


def require_empty(settings: Settings) -> None:
    folder = settings.data_dir.resolve()
    if settings.database_url or settings.s3_bucket:
        raise SayableError(
            "The demo never writes to a school's database or bucket. "
            "Unset SAYABLE_DATABASE_URL and SAYABLE_S3_BUCKET."
        )
    try:
        is_used = folder.exists() and any(folder.iterdir())
    except OSError as error:
        raise SayableError(f"Cannot use the data folder {folder}: {error.strerror}.") from None
    if is_used:
        raise SayableError(f"{folder} is not empty. Set SAYABLE_DATA_DIR to a new folder for the demo.")


def clear(settings: Settings) -> None:
    for path in settings.data_dir.glob("*"):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
