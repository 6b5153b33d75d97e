"""Reading a ZIP in memory, with limits against zip bombs and path traversal."""

import io
import posixpath
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import PureWindowsPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from app.core.errors import Invalid

MEGABYTE = 2**20
MAX_FILES = 5000
_DIRECTORY_ENTRY = b"PK\x01\x02"
_ENCRYPTED, _NAMES_IN_UTF8 = 0x1, 0x800


def is_archive(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class ZipArchive:
    """A validated ZIP. `files` is keyed by POSIX path, without Windows and macOS metadata files."""

    def __init__(self, content: bytes, *, most_megabytes: int) -> None:
        # Opening reads the whole directory, so the entries are counted first.
        if content.count(_DIRECTORY_ENTRY) > MAX_FILES:
            raise Invalid(f"The ZIP holds more than {MAX_FILES} files. Split it into smaller ones.")
        with _translate_errors():
            self._zip = ZipFile(io.BytesIO(content))
        entries = {_path_of(entry): entry for entry in self._zip.infolist()}
        self.files = {path: entry for path, entry in entries.items() if not _is_os_metadata(path)}
        if sum(entry.file_size for entry in self.files.values()) > most_megabytes * MEGABYTE:
            raise Invalid(f"The file unpacks to more than {most_megabytes} MB. Split it into smaller ones.")
        for entry in self.files.values():
            if entry.flag_bits & _ENCRYPTED:
                raise Invalid("The ZIP has a password. Make it again without one.")
            # Python unpacks the other methods in one piece, whatever size comes out.
            if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise Invalid("The ZIP is packed in an unusual way. Make it again with the usual settings.")

    def read(self, path: str, *, most_bytes: int) -> bytes:
        entry = self.files[path]
        if entry.file_size > most_bytes:
            raise Invalid(f"“{path}” is larger than {most_bytes / MEGABYTE:g} MB.")
        with _translate_errors(), self._zip.open(entry) as file:
            return file.read(entry.file_size)  # With no size, a false header would not bound the memory.

    def find(self, typed: str, *, folder: str) -> str:
        """Resolve a cell's file name relative to `folder`, or else as a unique suffix. Case is ignored."""
        wanted = posixpath.normpath(posixpath.join(folder, typed.replace("\\", "/")))
        if _escapes_root(wanted) or _escapes_root(PureWindowsPath(typed).anchor):
            raise Invalid(f"“{typed}” points outside the ZIP. Put the recording inside it.")
        if wanted in self.files:
            return wanted
        found = [path for path in self.files if path.casefold() == wanted.casefold()] or [
            path for path in self.files if f"/{path}".casefold().endswith(f"/{typed}".casefold())
        ]
        if not found:
            raise Invalid(f"The ZIP has no file “{typed}”.")
        if len(found) > 1:
            raise Invalid(f"The ZIP has several files called “{typed}”. Write its folder too.")
        return found[0]


def _path_of(entry: ZipInfo) -> str:
    name = entry.filename
    if not entry.flag_bits & _NAMES_IN_UTF8:  # macOS writes UTF-8 without saying so.
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    path = unicodedata.normalize("NFC", name).replace("\\", "/").removeprefix("./")
    if _escapes_root(path):
        raise Invalid(f"“{name[:80]}” points outside the ZIP. Make the ZIP again from one folder.")
    return path


def _escapes_root(path: str) -> bool:
    return bool(PureWindowsPath(path).anchor) or ".." in path.split("/")


def _is_os_metadata(path: str) -> bool:
    name = posixpath.basename(path)
    return not name or "__MACOSX/" in path or name.startswith(("._", "~$", ".~lock", ".DS_Store"))


@contextmanager
def _translate_errors() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, EOFError, NotImplementedError, OverflowError, ValueError, zlib.error):
        raise Invalid("The file is damaged or cut off. Save it again, and send the new copy.") from None
