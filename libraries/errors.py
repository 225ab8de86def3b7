"""The errors that speak to a librarian."""


class Refused(Exception):
    """One change, row or file cannot be accepted. The rest of the work goes on."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.message = message
        self.field = field


class OutOfScope(Refused):
    """The actor's role or scope does not allow the change."""


class Unreadable(Exception):
    """An input, or the rest of it, cannot be read at all."""
