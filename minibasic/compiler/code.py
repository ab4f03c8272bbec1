"""Gathers the Python source of one line, and turns it into blocks.

A block is a function that runs part of a line and returns the block to run next. A line has a new
block wherever it can be resumed: after FOR, GOSUB or STOP, and before whatever waits.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any, NamedTuple, Protocol

from minibasic.compiler.parser import Fault
from minibasic.errors import Place


class Block(Protocol):
    origin: "Origin"
    __code__: CodeType

    def __call__(self) -> "Block": ...


class Origin(NamedTuple):
    """Where a block came from."""

    start: Place
    opens_line: bool
    offsets: list[int]  # for each row of the Python source, the statement or fault behind it

    def place_of(self, row: int) -> Place:
        return self.start._replace(offset=self.offsets[row])


class Layout(Protocol):
    """What the compiler asks about the program around a line."""

    def line_after(self, number: int | None) -> int | None: ...

    def lines_before(self, number: int) -> int: ...

    def variables_before(self, key: str) -> int: ...


class Code:
    def __init__(self) -> None:
        self.offset = 0  # of the statement being compiled
        self.faults: list[Fault] = []
        self.jumps: list[tuple[int, int]] = []  # a line number, and the offset that names it
        self._rows: list[str] = []
        self._offsets: list[int] = []
        self._constants: list[object] = []
        self._block_offsets: list[int] = []
        self._assigned: set[str] = {"ticks"}
        self._indent = 2
        self._temporaries = 0
        self._ticks_row = self._ticks = 0
        self.open_block()

    @property
    def block(self) -> str:
        return f"block{len(self._block_offsets) - 1}"

    @property
    def next_block(self) -> str:
        return f"block{len(self._block_offsets)}"

    def emit(self, row: str, offset: int | None = None) -> None:
        self._rows.append(" " * self._indent + row)
        self._offsets.append(self.offset if offset is None else offset)

    def temporary(self, expression: str, offset: int | None = None) -> str:
        self._temporaries += 1
        name = f"t{self._temporaries}"
        self.emit(f"{name} = {expression}", offset)
        return name

    def constant(self, value: object) -> str:
        self._constants.append(value)
        return f"k{len(self._constants) - 1}"

    def assign(self, key: str, expression: str, condition: str = "", then: str = "pass") -> None:
        self._assigned.add(key)
        self.emit(
            f"if {condition}: {key} = {expression}; {then}"
            if condition
            else f"{key} = {expression}"
        )

    def fail(self, fault: Fault) -> None:
        self.faults.append(fault)
        kind, hint = self.constant(fault.kind), self.constant(fault.hint)
        self.emit(f"raise BasicError({kind}, {hint})", fault.offset)

    def charge(self, ticks: int) -> None:
        self._ticks += ticks

    def fork(self) -> None:
        """What follows may not run, so its time is counted apart."""
        self._close_count()
        self._open_count()

    def open_block(self) -> None:
        self._close_count()
        self._rows += [f" def {self.next_block}():", "  global"]
        self._offsets += [self.offset] * 2
        self._block_offsets.append(self.offset)
        self._open_count()

    def split(self) -> None:
        """Go on in a new block, from which the line can be resumed."""
        self.emit(f"return {self.next_block}")
        self.open_block()

    @contextmanager
    def function(self, name: str) -> Iterator[None]:
        """The rows emitted meanwhile are the body of a nested function."""
        outer_count = self._ticks_row, self._ticks
        self.emit(f"def {name}():")
        self._indent += 1
        self.emit("global ticks")
        self._open_count()
        try:
            yield
        finally:
            self._close_count()
            self._indent -= 1
            self._ticks_row, self._ticks = outer_count

    def _open_count(self) -> None:
        self._ticks_row, self._ticks = len(self._rows), 0
        self.emit("")

    def _close_count(self) -> None:
        if self._ticks:
            self._rows[self._ticks_row] += f"ticks += {self._ticks}"

    def build(self, line: Place, namespace: dict[str, Any]) -> Block:
        """The first block of the line, with `namespace` as its globals."""
        self._close_count()
        declaration = f"  global {', '.join(self._assigned)}"
        source = [
            f"def make({', '.join(f'k{n}' for n in range(len(self._constants)))}):",
            *(declaration if row == "  global" else row for row in self._rows),
            f" return [{', '.join(f'block{n}' for n in range(len(self._block_offsets)))}]",
        ]
        made: dict[str, Any] = {}
        exec(compile("\n".join(source), "<basic>", "exec"), namespace, made)
        blocks: list[Block] = made["make"](*self._constants)
        offsets = [0, 0, *self._offsets]  # rows count from 1, and the first is `def make`
        for block, offset in zip(blocks, self._block_offsets, strict=True):
            block.origin = Origin(line._replace(offset=offset), block is blocks[0], offsets)
        return blocks[0]
