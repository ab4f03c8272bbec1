"""What the MZ-80K needs from the world outside: somewhere to show text, and keys."""

from typing import Protocol

from machine.errors import UserError
from machine.mz80k.screen import Screen


class InputEnded(UserError):
    """The program waits for the keyboard, and no more will ever be typed."""


class AnswerTooLong(InputEnded):
    """A prepared answer could not have been typed: it does not fit on the screen's line."""


class Console(Protocol):
    """The user's side of the screen and the keyboard. Text is in the machine's own ASCII."""

    @property
    def interactive(self) -> bool:
        """Whether the next key will come from a person, who may hold it down."""

    def attach(self, screen: Screen) -> None:
        """Called once, with the screen that this console may show."""

    def write(self, text: bytes) -> None:
        """`text`, with its newlines and cursor codes, has just been printed on the screen."""

    def drawn(self) -> None:
        """The screen or its cursor was changed by other means than printing."""

    def refresh(self) -> None:
        """Bring the user up to date. Called some tens of times a second."""

    def show_status(self, text: str) -> None:
        """Show a passing note that is not the program's output; an empty one clears it."""

    def read_line(self, room: int, deadline: float | None) -> bytes:
        """Wait for an answer of at most `room` characters, and echo it.

        Raises InputEnded, or TimeoutError once time.monotonic() has passed `deadline`.
        """

    def read_key(self, wait: float) -> int:
        """The next key struck, or 0 if a person strikes none in `wait` seconds.

        Raises InputEnded if there will never be another.
        """
