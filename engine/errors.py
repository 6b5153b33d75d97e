"""The engine's exceptions."""

from engine.result import Assessment, Seconds, Status


class SayableError(Exception):
    """The root of Sayable's exceptions. Its text is fit to show to a user."""


class ModelError(SayableError):
    """A model is missing, damaged or could not be downloaded."""


class MissingVoice(ModelError):
    """A synthetic voice could not be downloaded. Scoring works without it."""


class Refusal(SayableError):
    """An input that cannot be scored. `Assessor.assess` turns it into a result with this status."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(status, message)
        self.status: Status = status
        self.message = message

    def __str__(self) -> str:
        return self.message


def refused_result(
    refusal: Refusal, model_version: str, seconds: Seconds | None = None, *, warnings: tuple[str, ...] = ()
) -> Assessment:
    """The result that reports `refusal`. `seconds` is the length of the recording, if it was decoded."""
    return Assessment(
        status=refusal.status,
        message=refusal.message,
        model_version=model_version,
        seconds=None if seconds is None else round(seconds, 2),
        warnings=warnings,
    )
