"""A POSIX terminal's keyboard, and putting the terminal right however the process is stopped."""

import codecs
import os
import select
import signal
import termios
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from machine.mz80k.console import InputEnded
from minibasic.console.answers import wait_for_input
from minibasic.console.keys import decode_keys, is_unfinished

_LOCAL_FLAGS, _CONTROL_CHARACTERS = 3, 6
_REST_OF_SEQUENCE_SECONDS = 0.05


class TerminalKeyboard:
    """Reads whole lines as the terminal edits them, or single keys at once and unechoed."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._usual_mode: list[Any] | None = None
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._struck: deque[int] = deque()

    def take(self) -> None:
        """Have keys come one by one. Ctrl-C and Ctrl-Z keep their meaning."""
        if self._usual_mode is not None or self._in_background():
            return
        self._usual_mode = termios.tcgetattr(self._descriptor)
        mode = termios.tcgetattr(self._descriptor)
        mode[_LOCAL_FLAGS] &= ~(termios.ICANON | termios.ECHO)
        mode[_CONTROL_CHARACTERS][termios.VMIN] = 1
        mode[_CONTROL_CHARACTERS][termios.VTIME] = 0
        termios.tcsetattr(self._descriptor, termios.TCSANOW, mode)

    def release(self) -> None:
        """Unread keys are dropped, so that a game's last strokes do not spill into the shell."""
        self._struck.clear()
        if self._usual_mode is not None:
            mode, self._usual_mode = self._usual_mode, None
            with suppress(termios.error):  # after a hang-up there is nothing left to restore
                termios.tcsetattr(self._descriptor, termios.TCSAFLUSH, mode)

    def read_key(self, wait: float) -> int:
        """The next key, or 0 if none comes in `wait` seconds."""
        self.take()
        if self._ready(0 if self._struck else wait):
            text = self._read()
            if is_unfinished(text) and self._ready(_REST_OF_SEQUENCE_SECONDS):
                text += self._read()
            self._struck += decode_keys(text)
        return self._struck.popleft() if self._struck else 0

    def drop_repeats(self, key: int) -> None:
        """Keep a slow game from lagging behind auto-repeat. A doubled letter still gets through."""
        while len(self._struck) > 1 and self._struck[0] == self._struck[1] == key:
            self._struck.popleft()

    def read_line(self, deadline: float | None) -> str:
        self.release()
        wait_for_input(self._descriptor, deadline)
        text = self._read()
        while not text.endswith("\n") and self._ready(0):
            text += self._read()
        return text.rstrip("\r\n")

    def _in_background(self) -> bool:
        """A background job that touched the terminal's mode would be suspended."""
        try:
            return os.tcgetpgrp(self._descriptor) != os.getpgrp()
        except OSError:  # not our controlling terminal, so job control does not apply
            return False

    def _ready(self, wait: float) -> bool:
        return bool(select.select([self._descriptor], [], [], wait)[0])

    def _read(self) -> str:
        data = os.read(self._descriptor, 4096)
        if not data:
            raise InputEnded("the program waits for the keyboard, and the input has ended")
        return self._decoder.decode(data)


class SignalGuard:
    """While armed, calls `restore` before a signal ends or suspends the process."""

    def __init__(self, restore: Callable[[], None]) -> None:
        self._restore = restore
        self._guarded: list[int] = []
        self._armed = False

    def arm(self) -> None:
        if self._armed:
            return
        self._armed = True
        with suppress(ValueError):  # only the main thread may handle signals
            for number in signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP:
                if signal.getsignal(number) == signal.SIG_DFL:
                    signal.signal(number, self._on_signal)
                    self._guarded.append(number)

    def disarm(self) -> None:
        self._armed = False
        while self._guarded:
            signal.signal(self._guarded.pop(), signal.SIG_DFL)

    def _on_signal(self, number: int, _: object) -> None:
        self.disarm()
        with suppress(OSError):
            self._restore()
        signal.raise_signal(number)
