"""The `.env` file, as people really save and write it."""

import codecs
import re
from pathlib import Path

ENV_FILE = Path(".env")

_QUOTED_PATH = re.compile(r"""^\s*(?:export\s+)?(\w+_DIR)\s*=\s*(["'])(.*?)\2\s*(?:#.*)?$""", re.I | re.M)
_NAME = re.compile(r"^\s*(?:export\s+)?(\w+)\s*=", re.M)


def encoding() -> str:
    """Detect the encoding: PowerShell writes UTF-16, and Notepad may add a UTF-8 BOM."""
    marks = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return "utf-16" if ENV_FILE.is_file() and ENV_FILE.read_bytes().startswith(marks) else "utf-8-sig"


def names() -> set[str]:
    return set(_NAME.findall(_text()))


def windows_paths() -> dict[str, str]:
    r"""Quoted folders with a single backslash, as written. In `"C:\new"`, dotenv would read a newline."""
    quoted = {name.upper(): path for name, _, path in _QUOTED_PATH.findall(_text())}
    return {name: path for name, path in quoted.items() if "\\" in path.replace("\\\\", "")}


def _text() -> str:
    return ENV_FILE.read_text(encoding()) if ENV_FILE.is_file() else ""
