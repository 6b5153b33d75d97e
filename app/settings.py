"""Settings, from `SAYABLE_*` variables or a `.env` file."""

import codecs
from pathlib import Path
from zoneinfo import ZoneInfo

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from engine.errors import SayableError
from engine.limits import Limits

_ENV_FILE = Path(".env")


class Settings(BaseSettings):
    """Each field is described in docs/settings.md."""

    model_config = SettingsConfigDict(
        env_prefix="SAYABLE_",
        env_file=_ENV_FILE,
        env_ignore_empty=True,
        extra="ignore",
        frozen=True,
    )

    data_dir: Path = Path("data")
    model_dir: Path | None = None
    database_url: str | None = None

    guests: bool = True
    sign_up: bool = True
    session_days: int = Field(default=30, gt=0)
    time_zone: ZoneInfo = ZoneInfo("UTC")
    starter_accent: bool = True

    max_seconds: float = Field(default=Limits.max_seconds, gt=0, allow_inf_nan=False)
    max_megabytes: float = Field(default=Limits.max_megabytes, gt=0, allow_inf_nan=False)
    max_words: int = Field(default=Limits.max_words, gt=0)

    threads: int | None = Field(default=None, gt=0)
    workers: int = Field(default=2, gt=0)
    queue: int = Field(default=60, ge=0)

    @field_validator("data_dir")
    @classmethod
    def _expand_home(cls, path: Path) -> Path:
        """No shell has read a .env file."""
        return path.expanduser()

    @property
    def limits(self) -> Limits:
        return Limits(
            max_seconds=self.max_seconds, max_megabytes=self.max_megabytes, max_words=self.max_words
        )


def load_settings() -> Settings:
    """Read the settings, and name each variable whose value cannot be used."""
    try:
        return Settings(_env_file_encoding=_env_file_encoding())  # type: ignore[call-arg]
    except ValidationError as error:
        faults = (f"SAYABLE_{str(fault['loc'][0]).upper()}: {fault['msg']}." for fault in error.errors())
        raise SayableError(" ".join(faults)) from None
    except UnicodeDecodeError:
        raise SayableError("The .env file is not UTF-8. Save it as UTF-8 and try again.") from None


def _env_file_encoding() -> str:
    """Windows PowerShell writes UTF-16, and Notepad may put a mark before UTF-8."""
    marks = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return "utf-16" if _ENV_FILE.is_file() and _ENV_FILE.read_bytes().startswith(marks) else "utf-8-sig"
