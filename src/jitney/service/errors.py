"""Why a request is not carried out, each with its HTTP status."""


class Refusal(Exception):
    """The message is a sentence for the caller."""

    status = 400


class Unauthorized(Refusal):
    status = 401


class Forbidden(Refusal):
    status = 403

    def __init__(self) -> None:
        super().__init__("this token does not reach that; it opens only its own ride or stops")


class NotFound(Refusal):
    status = 404

    def __init__(self, what: str, name: str, remedy: str = "") -> None:
        super().__init__(f"there is no {what} {name!r}" + (remedy and f"; {remedy}"))


class Expired(Refusal):
    status = 410


class TooLarge(Refusal):
    status = 413


class TooMany(Refusal):
    status = 429


class Unavailable(Refusal):
    """The request may or may not have been carried out, and can be sent again."""

    status = 503
