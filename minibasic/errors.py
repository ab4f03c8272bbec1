"""The ways in which a BASIC run stops short."""

from typing import NamedTuple

from machine.errors import UserError


class Place(NamedTuple):
    number: int | None  # None for a typed command
    code: bytes
    offset: int = 0


class Stopped(UserError):
    """A run ended before its END. `headline` is the original's message, and `hint` the cause."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(hint)
        self.hint = hint
        self.place: Place | None = None  # the runtime fills this in
        self.output = ""  # what a Session had printed by then
        self._message = message

    @property
    def line(self) -> int | None:
        return self.place.number if self.place else None

    @property
    def headline(self) -> str:
        return self._message if self.line is None else f"{self._message} IN {self.line}"

    def __str__(self) -> str:
        return f"{self.headline}: {self.hint}" if self.place else self.hint


class BasicError(Stopped):
    """An error that the original reports as `<kind> ERROR`."""

    def __init__(self, kind: str, hint: str) -> None:
        super().__init__(f"{kind} ERROR", hint)
        self.kind = kind


class Break(Stopped):
    """STOP, or anything else that the original would report as BREAK."""

    def __init__(self, hint: str) -> None:
        super().__init__("BREAK", hint)


class OutOfInput(Break):
    """The program wants an answer or a key, and there are no more."""


class OutOfTime(Break):
    """The run took longer than its time limit."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. It is no UserError, so that it also stops the Python around the run."""

    def __init__(self, stop: Stopped) -> None:
        super().__init__(stop.headline)
        self.stop = stop
