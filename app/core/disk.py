"""Free space on the data folder's disk: a floor for new recordings, and a reserve file for the admin.

Signing in and deleting recordings both write to SQLite, which fails on a full disk. The reserve is removed
for the length of such a request and then taken back, so whatever filled the disk does not get it.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock

from app.core.errors import Unavailable
from app.core.settings import Settings
from app.core.translation import N_

RESERVE_FILE = "reserve"

_MEGABYTE = 2**20
_RESERVE_BYTES = 16 * _MEGABYTE
_FLOOR_BYTES = 32 * _MEGABYTE
"""What recordings leave free, for the database's other work."""
_COPIES = 3
"""For a moment, an upload is in the write-ahead log, the database and its own file."""
_FULL = N_("The server has no room for recordings just now. Tell your teacher.")

_lock = Lock()
_borrowers = 0


def is_low(settings: Settings, wanted_bytes: int = 0) -> bool:
    """Whether the data folder is in use, and would have less than the floor left."""
    if settings.database_url and settings.s3_bucket:
        return False
    try:
        return shutil.disk_usage(settings.data_dir).free < _FLOOR_BYTES + wanted_bytes
    except OSError:
        return False


def require_room(settings: Settings, upload_bytes: int) -> None:
    if is_low(settings, _COPIES * upload_bytes):
        raise Unavailable(_FULL)


def fill_reserve(settings: Settings) -> None:
    """Create the reserve or top it up, as far as there is room. Only a database in the folder needs one."""
    if settings.database_url is None:
        with _lock:
            if not _borrowers:
                _fill(settings.data_dir / RESERVE_FILE)


@contextmanager
def reserve_lent(settings: Settings) -> Iterator[None]:
    """Free the reserve for this block, if there is one and the disk is low."""
    global _borrowers
    path = settings.data_dir / RESERVE_FILE
    if not (is_low(settings) and path.is_file()):
        yield
        return
    with _lock, suppress(OSError):
        _borrowers += 1
        os.truncate(path, 0)
    try:
        yield
    finally:
        with _lock:
            _borrowers -= 1
        fill_reserve(settings)


def _fill(path: Path) -> None:
    # Random bytes, as a file system that compresses would store zeros in no space.
    with suppress(OSError), path.open("ab", buffering=0) as file:
        while (missing := _RESERVE_BYTES - file.tell()) > 0:
            file.write(os.urandom(min(missing, _MEGABYTE)))
