"""The program's variables and functions, and the memory that they would take on the original."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from machine.mz80k.charset import CR
from minibasic.compiler import costs, names
from minibasic.compiler.code import Formula
from minibasic.errors import BasicError
from minibasic.numbers.arithmetic import to_bytes
from minibasic.runtime.arguments import byte
from minibasic.runtime.arrays import Array, Index

MAX_FN_DEPTH = 5

_NUMBER_SIZE = 5
_STRING_ARRAYS = (names.STRING_LIST, names.STRING_TABLE)
_NUMBER_ARRAYS = (names.NUMBER_LIST, names.NUMBER_TABLE)
_UNCOUNTED_GROWTH = 1024  # strings may grow by this much before all memory is counted again


class Function(NamedTuple):
    parameter: str
    body: Callable[[], float]
    text: bytes
    formula: Formula | None  # unless the body is sure to fail


class Variables:
    """They live in `namespace`, the globals of compiled code, in the order of their first use."""

    def __init__(self, namespace: dict[str, Any], room: Callable[[], int]) -> None:
        self._namespace = namespace
        self._room = room
        self._calls = 0
        self.allowance = 0  # what strings may still grow by, uncounted
        self.ticks_per_store = 0

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        for key, value in list(self._namespace.items()):
            if names.kind_of(key) in names.KINDS:
                yield key, value

    def create(self, key: str) -> float | bytes:
        """The value of a name that has none yet."""
        kind, name = names.kind_of(key), names.spelling_of(key)
        if kind == names.FUNCTION:
            raise BasicError("SYNTAX", f"{name} is not defined: DEF {name} must be run first")
        if kind not in (names.NUMBER, names.STRING):
            shape = "two subscripts" if kind.endswith("2") else "one subscript"
            raise BasicError(
                "SYNTAX",
                f"no array {name} with {shape} has had its DIM, and no function is so named",
            )
        blank = self._namespace[key] = b"" if kind == names.STRING else 0
        self.allowance = -1
        return blank

    def get(self, key: str, subscripts: tuple[int, ...] = ()) -> float | bytes:
        value: Any = self._namespace[key] if key in self._namespace else self.create(key)
        found: float | bytes = value.read(_index(subscripts)) if subscripts else value
        return found

    def set(self, key: str, subscripts: tuple[int, ...], value: float | bytes) -> None:
        old = self.get(key, subscripts)
        if isinstance(old, bytes) and isinstance(value, bytes):
            self.replace_string(old, value)
        if subscripts:
            self._namespace[key].cells[_index(subscripts)] = value
        else:
            self._namespace[key] = value

    def clear(self) -> None:
        for key, _ in self:
            del self._namespace[key]
        self.recount()

    def dimension(self, key: str, *sizes: float) -> None:
        bounds = tuple(byte(size, "an array's bound") for size in sizes)
        blank = b"" if names.kind_of(key) in _STRING_ARRAYS else 0
        array = Array(names.spelling_of(key), bounds, blank)
        older = self._namespace.get(key)
        if older is None:
            self._require(_size_of(key, array), f"DIM {array.declaration}")
            self._namespace[key] = array
            self.recount()
        elif any(new > old for new, old in zip(bounds, older.bounds, strict=True)):
            raise BasicError("SYNTAX", f"DIM {older.declaration} came first, and cannot grow")

    def replace_string(self, old: bytes, new: bytes) -> bytes:
        """Account for one string taking the place of another."""
        growth = len(new) - len(old)
        self.allowance -= growth
        if self.allowance < len(new):
            self._require(growth, "this string", copy=len(new))
        self._namespace["ticks"] += self.ticks_per_store
        return new

    def store_string(self, array: Array, index: Any, text: bytes) -> None:
        cell = index if index in array.cells else array.cell(index)
        array.cells[cell] = self.replace_string(array.cells.get(cell, b""), text)

    def define(self, key: str, *parts: Any) -> None:
        self._namespace[key] = Function(*parts)

    def call(self, function: Function, argument: float) -> float:
        """As in the original, the parameter hides its variable from other functions too."""
        if self._calls == MAX_FN_DEPTH:
            raise BasicError("6FN", f"functions can call each other only {MAX_FN_DEPTH} deep")
        namespace, parameter = self._namespace, function.parameter
        hidden = namespace.get(parameter, 0)
        namespace[parameter] = argument
        self._calls += 1
        try:
            return function.body()
        finally:
            self._calls -= 1
            namespace[parameter] = hidden

    def size(self) -> int:
        return sum(_size_of(key, value) for key, value in self)

    def free(self) -> int:
        return self._room() - self.size()

    def recount(self) -> None:
        """Memory was taken or freed by something other than a string."""
        self.allowance = -1

    def _require(self, size: int, what: str, copy: int = 0) -> None:
        """The original builds a `copy` of a string before it stores it."""
        free = self.free()
        if size + copy > free:
            self.allowance = -1
            raise BasicError(
                "MEMORY",
                f"{what} needs {size + copy} bytes, and {max(free, 0)} are free below LIMIT",
            )
        self.allowance = min(free - size, _UNCOUNTED_GROWTH)
        self.ticks_per_store = costs.MOVED_BYTE * sum(
            _size_of(key, value) for key, value in self if key.startswith(names.NUMBER)
        )

    def image(self) -> bytes:
        """The bytes that follow the program in the original's memory."""
        areas = {kind: bytearray() for kind in names.KINDS}
        for key, value in self:
            areas[names.kind_of(key)] += _record_of(key, value)
        return b"".join(area + b"\0\0" for area in areas.values())


def _index(subscripts: tuple[int, ...]) -> Index:
    return subscripts[0] if len(subscripts) == 1 else (subscripts[0], subscripts[1])


def _size_of(key: str, value: Any) -> int:
    """The length of `_record_of`, without building it."""
    kind = names.kind_of(key)
    if kind == names.NUMBER:
        return 2 + _NUMBER_SIZE
    if kind in _NUMBER_ARRAYS:
        return 4 + _NUMBER_SIZE * int(value.cell_count)
    if kind in _STRING_ARRAYS:
        return 4 + int(value.cell_count) + sum(map(len, value.cells.values()))
    return 3 + len(value if kind == names.STRING else value.text)


def _record_of(key: str, value: Any) -> bytes:
    name = names.letters_of(key)
    if isinstance(value, Function):
        return name + names.letters_of(value.parameter) + _stored(value.text)
    if isinstance(value, Array):
        bounds = bytes(value.bounds).ljust(2, b"\0")
        return name.ljust(2) + bounds + b"".join(map(_stored, value.values()))
    return name.ljust(2) + _stored(value)


def _stored(value: float | bytes) -> bytes:
    return value + bytes([CR]) if isinstance(value, bytes) else to_bytes(value)
