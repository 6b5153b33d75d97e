"""Settings, from `SAYABLE_*` variables or a `.env` file."""

from pathlib import Path

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from engine.errors import SayableError
from engine.limits import Limits


class Settings(BaseSettings):
    """Each field is described in docs/settings.md."""

    model_config = SettingsConfigDict(
        env_prefix="SAYABLE_",
        env_file=".env",
        env_file_encoding="utf-8-sig",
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

    max_seconds: float = Field(default=Limits.max_seconds, gt=0, allow_inf_nan=False)
    max_megabytes: float = Field(default=Limits.max_megabytes, gt=0, allow_inf_nan=False)
    max_words: int = Field(default=Limits.max_words, gt=0)

    threads: int | None = Field(default=None, gt=0)
    workers: int = Field(default=2, gt=0)
    queue: int = Field(default=60, ge=0)

    @property
    def limits(self) -> Limits:
        return Limits(
            max_seconds=self.max_seconds, max_megabytes=self.max_megabytes, max_words=self.max_words
        )

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self.data_dir.resolve() / 'sayable.db'}"


def load_settings() -> Settings:
    """Read the settings, and name each variable whose value cannot be used."""
    try:
        return Settings()
    except ValidationError as error:
        faults = (f"SAYABLE_{str(fault['loc'][0]).upper()}: {fault['msg']}." for fault in error.errors())
        raise SayableError(" ".join(faults)) from None
    except UnicodeDecodeError:
        raise SayableError("The .env file is not UTF-8. Save it as UTF-8 and try again.") from None
