"""Everything that Sayable raises on purpose."""

from engine.result import Status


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
