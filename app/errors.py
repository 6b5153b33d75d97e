"""The ways in which a request can fail. Each message tells the user what to do next."""

from engine.errors import SayableError


class Problem(SayableError):
    status_code = 400


class SignInNeeded(Problem):
    status_code = 401

    def __init__(self, message: str = "Please sign in.") -> None:
        super().__init__(message)


class Forbidden(Problem):
    status_code = 403


class NotFound(Problem):
    status_code = 404

    def __init__(self, message: str = "We could not find that. It may have been removed.") -> None:
        super().__init__(message)


class Invalid(Problem):
    """Something typed or uploaded cannot be used. A form shows the message and keeps what was typed."""

    status_code = 422


class Doubtful(Problem):
    """An upload has a fault, but the user may insist on it."""

    status_code = 409


class Busy(Problem):
    status_code = 503

    def __init__(self) -> None:
        super().__init__("The server is busy. Try again in a moment.")
