"""Settings, from `SAYABLE_*` variables or a `.env` file."""

import os
import re
import sys
from difflib import get_close_matches
from ipaddress import ip_network
from pathlib import Path
from typing import Any, Literal
from zoneinfo import ZoneInfo

from pydantic import Field, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.core import env_file
from app.core.cores import default_workers, usable_cores
from engine import Limits
from engine.errors import SayableError

DATABASE_FILE = "sayable.db"

_PREFIX = "SAYABLE_"
_READ_BY_COMPOSE = {"SAYABLE_HOST"}
_ORIGIN = re.compile(r"[a-z][a-z0-9+.-]*://([a-z0-9._-]+|\[[0-9a-f:]+\])(:[0-9]{1,5})?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,][0-9]{3})+")


class Settings(BaseSettings):
    """Application settings. Each field is described in docs/settings.md."""

    model_config = SettingsConfigDict(
        env_prefix=_PREFIX,
        env_file=env_file.ENV_FILE,
        env_ignore_empty=True,
        extra="ignore",
        frozen=True,
    )

    data_dir: Path = Path("data")
    model_dir: Path | None = None
    weights_dir: Path | None = None
    fetch_voices: bool = True
    database_url: str | None = Field(default=None, repr=False)
    redis_url: str | None = Field(default=None, repr=False)
    s3_bucket: str | None = None
    s3_endpoint: str | None = None
    s3_region: str = "us-east-1"
    s3_access_key: str | None = None
    s3_secret_key: str | None = Field(default=None, repr=False)

    public_url: str | None = Field(default=None, pattern=r"^https?://[^/\s]+$")
    trusted_proxies: str = ""
    allowed_origins: str = ""
    log_level: Literal["info", "warning", "error"] = "info"

    guests: bool = True
    guest_rate: int = Field(default=300, gt=0)
    user_rate: int = Field(default=600, gt=0)
    key_rate: int = Field(default=6000, gt=0)
    sign_up: bool = True
    session_days: int = Field(default=30, gt=0)
    time_zone: ZoneInfo = ZoneInfo("UTC")
    starter_accent: bool = True

    max_seconds: float = Field(default=Limits.max_seconds, gt=0, allow_inf_nan=False)
    max_megabytes: float = Field(default=Limits.max_megabytes, gt=0, allow_inf_nan=False)
    max_words: int = Field(default=Limits.max_words, gt=0)
    learner_megabytes: float = Field(default=500, gt=0, allow_inf_nan=False)

    threads: int | None = Field(default=None, gt=0)
    workers: int = Field(default_factory=default_workers, gt=0)
    queue: int = Field(default=60, ge=0)

    @field_validator("*", mode="before")
    @classmethod
    def _read_as_meant(cls, value: object, info: ValidationInfo) -> object:
        """Forgive spaces, capitals and an address's last slash, but never guess at a number."""
        if not isinstance(value, str) or info.field_name is None:
            return value
        text, name = value.strip(), info.field_name
        if cls.model_fields[name].annotation in (int, int | None, float) and _THOUSANDS.fullmatch(text):
            raise ValueError(f"{text} can be read in two ways. Write it with no thousands separator")
        if name in ("public_url", "s3_endpoint"):
            return text.rstrip("/")
        return text.lower() if name == "log_level" else text

    @field_validator("data_dir")
    @classmethod
    def _expand_home(cls, path: Path) -> Path:
        """Expand `~`, which no shell does for a .env file."""
        return path.expanduser()

    @field_validator("weights_dir")
    @classmethod
    def _whole_weights(cls, path: Path | None) -> Path | None:
        """Require every scoring file, since weights from two trainings do not work together."""
        if path is None:
            return None
        from engine.api.models import SHIPPED_WEIGHTS, weight_files

        path = path.expanduser().absolute()
        names = (file.relative_to(SHIPPED_WEIGHTS).as_posix() for file in weight_files(SHIPPED_WEIGHTS))
        if lacking := [name for name in names if not (path / name).is_file()]:
            raise ValueError(
                f"{path} lacks {', '.join(lacking)}. Name the --output folder of `sayable train`"
            )
        return path

    @field_validator("trusted_proxies")
    @classmethod
    def _addresses_only(cls, listed: str) -> str:
        """Require IP addresses or networks, since a host name would silently never match."""
        if listed != "*":
            for entry in filter(None, listed.split(",")):
                ip_network(entry.strip())
        return listed

    @field_validator("allowed_origins")
    @classmethod
    def _origins_only(cls, listed: str) -> str:
        """Write each origin as a browser sends it, since any other spelling would silently never match."""
        origins = [entry.rstrip("/") for entry in listed.lower().replace(",", " ").split()]
        for origin in origins:
            if not _ORIGIN.fullmatch(origin):
                raise ValueError(f"{origin} is not an origin. Write it like https://quiz.example.org")
        return ",".join(
            origin.removesuffix(":443" if origin.startswith("https:") else ":80") for origin in origins
        )

    @property
    def threads_per_worker(self) -> int:
        """Assessments that each took every core would mostly wait for one another."""
        return self.threads or max(usable_cores() // self.workers, 1)

    @property
    def queue_capacity(self) -> int:
        """The engine jobs that may run or wait."""
        return self.workers + self.queue

    @property
    def origins(self) -> list[str]:
        return self.allowed_origins.split(",") if self.allowed_origins else []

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
    def weights(self) -> Path:
        from engine.api.models import SHIPPED_WEIGHTS  # It loads NumPy, which most commands never need.

        return self.weights_dir or SHIPPED_WEIGHTS

    @property
    def limits(self) -> Limits:
        return Limits(
            max_seconds=self.max_seconds, max_megabytes=self.max_megabytes, max_words=self.max_words
        )


def load_settings() -> Settings:
    """Read the settings, and name each variable whose value cannot be used."""
    try:
        _report_unknown_names()
        as_written: dict[str, Any] = {
            name.removeprefix(_PREFIX).lower(): path
            for name, path in env_file.windows_paths().items()
            if name.startswith(_PREFIX) and not os.environ.get(name)
        }
        return Settings(_env_file_encoding=env_file.encoding(), **as_written)  # type: ignore[call-arg]
    except ValidationError as error:
        faults = (f"SAYABLE_{str(fault['loc'][0]).upper()}: {fault['msg']}." for fault in error.errors())
        raise SayableError(" ".join(faults)) from None
    except UnicodeDecodeError:
        raise SayableError("The .env file is not UTF-8. Save it as UTF-8 and try again.") from None


def _report_unknown_names() -> None:
    """Warn and go on, since an orchestrator may add variables of its own, such as SAYABLE_PORT."""
    known = {_PREFIX + name.upper() for name in Settings.model_fields}
    given = {name.upper() for name in (*os.environ, *env_file.names())}
    for name in sorted(given - known - _READ_BY_COMPOSE):
        if name.startswith(_PREFIX):
            advice = "".join(f" Did you mean {near}?" for near in get_close_matches(name, known, 1, 0.8))
            print(f"sayable: {name} is not a setting, and is ignored.{advice}", file=sys.stderr)
