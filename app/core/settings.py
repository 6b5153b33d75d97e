"""Settings, from `SAYABLE_*` variables or a `.env` file."""

import codecs
import os
from ipaddress import ip_network
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from engine import Limits
from engine.errors import SayableError

DATABASE_FILE = "sayable.db"

_ENV_FILE = Path(".env")


class Settings(BaseSettings):
    """Application settings. Each field is described in docs/settings.md."""

    model_config = SettingsConfigDict(
        env_prefix="SAYABLE_",
        env_file=_ENV_FILE,
        env_ignore_empty=True,
        extra="ignore",
        frozen=True,
    )

    data_dir: Path = Path("data")
    model_dir: Path | None = None
    database_url: str | None = Field(default=None, repr=False)
    redis_url: str | None = Field(default=None, repr=False)
    s3_bucket: str | None = None
    s3_endpoint: str | None = None
    s3_region: str = "us-east-1"
    s3_access_key: str | None = None
    s3_secret_key: str | None = Field(default=None, repr=False)

    public_url: str | None = Field(default=None, pattern=r"^https?://[^/\s]+$")
    trusted_proxies: str = ""
    log_level: Literal["info", "warning", "error"] = "info"

    guests: bool = True
    guest_rate: int = Field(default=300, gt=0)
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
        """Expand `~`, which no shell does for a .env file."""
        return path.expanduser()

    @field_validator("trusted_proxies")
    @classmethod
    def _addresses_only(cls, listed: str) -> str:
        """Require IP addresses or networks, since a host name would silently never match."""
        if listed != "*":
            for entry in filter(None, listed.split(",")):
                ip_network(entry.strip())
        return listed

    @property
    def database_file(self) -> Path:
        return self.data_dir / DATABASE_FILE

    @property
    def has_school(self) -> bool:
        """Whether a database is configured or already exists."""
        return self.database_url is not None or self.database_file.is_file()

    def require_school(self) -> None:
        if not self.has_school:
            raise SayableError(f"There is no school in {self.data_dir.resolve()}. Set SAYABLE_DATA_DIR.")

    @property
    def limits(self) -> Limits:
        return Limits(
            max_seconds=self.max_seconds, max_megabytes=self.max_megabytes, max_words=self.max_words
        )


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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
    """Detect the .env encoding: PowerShell writes UTF-16, and Notepad may add a UTF-8 BOM."""
    marks = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return "utf-16" if _ENV_FILE.is_file() and _ENV_FILE.read_bytes().startswith(marks) else "utf-8-sig"
