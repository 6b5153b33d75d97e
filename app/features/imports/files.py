"""Size-limited reading of local files, for command-line imports."""

from pathlib import Path

from app.core.errors import Invalid
from app.core.spreadsheets.archive import MEGABYTE


def read_file(path: Path, *, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded too.
            content = None if path.stat().st_size > most_bytes else file.read(most_bytes + 1)
    except OSError as error:
        raise Invalid(f"Cannot read “{path}”: {error.strerror}.") from None
    if content is None or len(content) > most_bytes:
        raise Invalid(f"“{path}” is larger than {most_bytes / MEGABYTE:g} MB.")
    return content
