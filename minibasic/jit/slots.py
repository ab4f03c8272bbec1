"""Where a unit keeps BASIC's variables, and their copying from Python and back."""

import struct
from dataclasses import dataclass
from itertools import product
from typing import Any

from minibasic.compiler import names
from minibasic.jit import layout, runtime
from minibasic.numbers.arithmetic import int_if_small
from minibasic.runtime.arrays import Array, Index
from minibasic.runtime.variables import Function

_MOST_BYTES = 1 << 21  # a string takes 256 here, and as little as 1 on the MZ-80K


class Untranslatable(Exception):
    """The statement is left to Python."""


@dataclass
class Slot:
    address: int
    is_string: bool
    bounds: tuple[int, ...]  # empty unless it is an array
    indices: list[Index]
    is_written: bool = False

    def __post_init__(self) -> None:
        cell = f"{layout.STRING_SIZE}p" if self.is_string else "d"
        self.format = struct.Struct("<" + cell * max(len(self.indices), 1))


class Slots:
    """Only what exists already gets a slot: the order of creation shows in SIZE and PEEK."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        self._slots: dict[str, Slot] = {}
        self._functions: dict[str, Function] = {}
        self.constants: dict[int, bytes] = {layout.TABLES: runtime.TABLES}
        self.end = layout.TABLES + len(runtime.TABLES)

    def allocate(self, size: int) -> int:
        address = self.end + -self.end % layout.NUMBER_SIZE
        if address + size > _MOST_BYTES:
            raise Untranslatable
        self.end = address + size
        return address

    def constant(self, text: bytes) -> int:
        address = self.allocate(len(text))
        self.constants[address] = text
        return address

    def variable(self, key: str, *, is_written: bool = False) -> Slot:
        if key not in self._slots:
            value = self._existing(key)
            bounds = value.bounds if isinstance(value, Array) else ()
            slot = Slot(0, key.startswith(names.STRING), bounds, _indices(bounds))
            slot.address = self.allocate(slot.format.size)
            self._slots[key] = slot
        self._slots[key].is_written |= is_written
        return self._slots[key]

    def function(self, key: str) -> Function:
        return self._functions.setdefault(key, self._existing(key))

    def _existing(self, key: str) -> Any:
        if key not in self._namespace:
            raise Untranslatable
        return self._namespace[key]

    @property
    def addresses(self) -> dict[str, int]:
        return {key: slot.address for key, slot in self._slots.items()}

    @property
    def cell_count(self) -> int:
        return sum(len(slot.indices) + 1 for slot in self._slots.values())

    def are_current(self) -> bool:
        """False once CLR, DIM or DEF FN has changed what the unit was made for."""
        namespace = self._namespace
        return all(
            key in namespace and (not slot.bounds or namespace[key].bounds == slot.bounds)
            for key, slot in self._slots.items()
        ) and all(
            key in namespace and namespace[key]._replace(body=function.body) == function
            for key, function in self._functions.items()
        )

    def copy_in(self, memory: memoryview) -> None:
        for key, slot in self._slots.items():
            value = self._namespace[key]
            values = [value.cells.get(i, value.blank) for i in slot.indices] or [value]
            slot.format.pack_into(memory, slot.address, *values)

    def copy_out(self, memory: memoryview) -> None:
        for key, slot in self._slots.items():
            if slot.is_written or not slot.bounds:  # a bare NEXT writes without naming
                stored = slot.format.unpack_from(memory, slot.address)
                values = stored if slot.is_string else [int_if_small(x) for x in stored]
                if slot.bounds:
                    self._namespace[key].cells.update(zip(slot.indices, values, strict=True))
                else:
                    self._namespace[key] = values[0]


def _indices(bounds: tuple[int, ...]) -> list[Index]:
    """The last subscript runs fastest."""
    if len(bounds) == 2:
        return list(product(range(bounds[0] + 1), range(bounds[1] + 1)))
    return list(range(bounds[0] + 1)) if bounds else []
