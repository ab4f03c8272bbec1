"""The 64 KB that a program is assembled into, where no byte may be taken twice."""

import re

from machine.asm.source import Line, SourceError
from machine.z80.state import MEMORY_SIZE


class NoRoom(SourceError):
    """The bytes of a line cannot go where they should."""


class Image:
    def __init__(self) -> None:
        self.memory = bytearray(MEMORY_SIZE)
        self._taken = bytearray(MEMORY_SIZE)
        self._owners: list[tuple[int, int, Line]] = []

    def claim(self, address: int, size: int, line: Line) -> None:
        end = address + size
        if end > MEMORY_SIZE:
            raise NoRoom("the code runs past the end of memory at 0FFFFH")
        clash = self._taken.find(1, address, end)
        if clash >= 0:
            owner = next(owner for start, stop, owner in self._owners if start <= clash < stop)
            raise NoRoom(f"this overlaps the code at {clash:04X}H ({owner.place})")
        self._taken[address:end] = b"\1" * size
        self._owners.append((address, end, line))

    def fill(self, address: int, data: bytes) -> None:
        self.memory[address : address + len(data)] = data

    def segments(self) -> tuple[range, ...]:
        """The runs of claimed addresses, in order."""
        return tuple(range(*run.span()) for run in re.finditer(b"\1+", self._taken))
