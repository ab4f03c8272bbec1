"""The errors of SP-5025."""

from machine.errors import UserError


class BasicError(UserError):
    """An error that the original reports as `<kind> ERROR`, with its cause in plain words.

    The runtime fills in where it happened.
    """

    def __init__(self, kind: str, hint: str) -> None:
        super().__init__(hint)
        self.kind = kind
        self.hint = hint
