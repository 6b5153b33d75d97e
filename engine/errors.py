"""Everything that Sayable raises on purpose."""

from engine.result import Assessment, Seconds, Status


class SayableError(Exception):
    """The root of Sayable's exceptions. Its text is fit to show to a user."""


class ModelError(SayableError):
    """A model is missing, damaged or could not be downloaded."""


class Refusal(SayableError):
    """An input that cannot be scored. `Assessor.assess` turns it into a result with this status."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(status, message)
        self.status: Status = status
        self.message = message

    def __str__(self) -> str:
        return self.message


def wrong_reference_text() -> Refusal:
    return Refusal("wrong_text", "It does not sound like this text. Record the text as it is written.")


def wrong_text() -> Refusal:
    return Refusal("wrong_text", "That sounded like different words. Read the text shown, and try again.")


def refused_result(refusal: Refusal, model_version: str, seconds: Seconds | None = None) -> Assessment:
    return Assessment(
        status=refusal.status,
        message=refusal.message,
        model_version=model_version,
        seconds=None if seconds is None else round(seconds, 2),
    )
