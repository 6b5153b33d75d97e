"""Application errors with their HTTP status codes. Each message tells the user what to do next."""

from app.core.translation import N_
from engine.errors import SayableError

_SIGN_IN = N_("Please sign in.")
_MISSING = N_("We could not find that. It may have been removed.")
_TOO_MANY = N_("That was too many tries. Wait %(minutes)s min, then try again.")
SERVER_FAULT_MESSAGE = N_("Something went wrong on the server. Try again, and tell your admin if it goes on.")
NO_SCORING_MESSAGE = N_("Scoring is not working just now. Try again in a moment.")


class Problem(SayableError):
    """Base class of errors whose message is shown to the user."""

    status_code = 400


class SignInNeeded(Problem):
    status_code = 401

    def __init__(self, message: str = _SIGN_IN) -> None:
        super().__init__(message)


class Forbidden(Problem):
    status_code = 403


class NotFound(Problem):
    status_code = 404

    def __init__(self, message: str = _MISSING) -> None:
        super().__init__(message)


class Invalid(Problem):
    """Invalid input. A form shows the message and keeps what was typed."""

    status_code = 422


class Conflict(Problem):
    """The request clashes with one that came before it."""

    status_code = 409


class NeedsConfirmation(Problem):
    """An upload has a quality problem, which the user may override by confirming."""

    status_code = 409


class RateLimited(Problem):
    """A rate limit was exceeded. It resets in `seconds`."""

    status_code = 429

    def __init__(self, seconds: int) -> None:
        super().__init__(_TOO_MANY % {"minutes": -(-seconds // 60)})
        self.seconds = seconds


class ScoringCrashed(Problem):
    """A scoring process died or hung in this job. It is no 503, as sending it again may do the same."""

    status_code = 500

    def __init__(self, message: str = SERVER_FAULT_MESSAGE) -> None:
        super().__init__(message)


class Unavailable(Problem):
    """A required service is down or overloaded. The same request may succeed later."""

    status_code = 503


class Busy(Unavailable):
    def __init__(self) -> None:
        super().__init__(N_("The server is busy. Try again in a moment."))
