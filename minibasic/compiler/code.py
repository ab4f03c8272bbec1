"""Gathers the Python source of one block, and turns it into a function.

A block runs from some statement up to the next jump, and returns the block to run after it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType
from typing import Any, NamedTuple, Protocol

from minibasic.compiler.parser import Fault, Node


class Position(NamedTuple):
    line: int
    statement: int  # its index in the line
    offset: int  # of the byte to point at


class Formula(NamedTuple):
    """The body of a DEF FN."""

    tree: Node
    ticks: int


class Block(Protocol):
    start: Position
    positions: list[Position]  # what each row of the Python source came from
    prepaid: list[int]  # at each row, the time that is charged already for later rows
    __code__: CodeType

    def __call__(self) -> "Block": ...


class Layout(Protocol):
    """What the compiler asks about the program."""

    def code_of(self, line: int) -> bytes: ...

    def is_typed(self, line: int) -> bool: ...

    def line_after(self, line: int) -> int | None: ...

    def may_join(self, line: int) -> bool:
        """Whether the block of the line before should run on into this one."""

    def lines_before(self, line: int) -> int: ...

    def variables_before(self, key: str) -> int: ...


class Code:
    def __init__(self, start: Position) -> None:
        self.start = self.position = start
        self.faults: list[Fault] = []
        self.jumps: list[tuple[int, int]] = []  # a line number, and the offset that names it
        # For each sound statement, the time of each part that may run or not.
        self.ticks_of: dict[tuple[int, int], list[int]] = {}
        self.parts = [0]  # the same, for the statement in hand
        self.depth = 0  # of the conditions around the next row
        self._rows: list[str] = []
        self._positions: list[Position] = []
        self._prepaid: list[int] = []
        self._constants: list[object] = []
        self._assigned: set[str] = {"ticks"}
        self._temporaries = 0
        self._ticks_row = self._ticks = 0
        self.fork()

    def emit(self, row: str, offset: int | None = None) -> None:
        self._rows.append(" " * (2 + self.depth) + row)
        position = self.position
        self._positions.append(position if offset is None else position._replace(offset=offset))
        self._prepaid.append(-self._ticks)

    def new_temporary(self) -> str:
        self._temporaries += 1
        return f"t{self._temporaries}"

    def temporary(self, expression: str, offset: int | None = None) -> str:
        name = self.new_temporary()
        self.emit(f"{name} = {expression}", offset)
        return name

    def constant(self, value: object) -> str:
        self._constants.append(value)
        return f"k{len(self._constants) - 1}"

    def assignment(self, key: str, expression: str) -> str:
        self._assigned.add(key)
        return f"{key} = {expression}"

    def fail(self, fault: Fault, guard: str = "") -> None:
        self.faults.append(fault)
        kind, hint = self.constant(fault.kind), self.constant(fault.hint)
        self.emit(f"{guard}raise BasicError({kind}, {hint})", fault.offset)

    def charge(self, ticks: int) -> None:
        self._ticks += ticks
        self.parts[-1] += ticks

    def fork(self) -> None:
        """Count the time of what follows apart: it may not run, or the clock is read first."""
        self._close_count()
        self.parts.append(0)
        self._ticks_row = len(self._rows)
        self.emit("")

    def _close_count(self) -> None:
        if self._ticks:
            self._rows[self._ticks_row] += f"ticks += {self._ticks}"
            for row in range(self._ticks_row, len(self._rows)):
                self._prepaid[row] += self._ticks
        self._ticks = 0

    @contextmanager
    def function(self, name: str) -> Iterator[None]:
        """The rows emitted meanwhile are the body of a nested function."""
        self.emit(f"def {name}():")
        self.depth += 1
        self.emit("global ticks")
        self.fork()
        try:
            yield
        finally:
            self.depth -= 1
            self.fork()

    def build(self, namespace: dict[str, Any]) -> Block:
        """The block, with `namespace` as its globals."""
        self._close_count()
        head = [
            f"def make({', '.join(f'k{n}' for n in range(len(self._constants)))}):",
            " def block():",
            f"  global {', '.join(self._assigned)}",
        ]
        made: dict[str, Any] = {}
        source = "\n".join([*head, *self._rows, " return block"])
        exec(compile(source, "<basic>", "exec"), namespace, made)
        block: Block = made["make"](*self._constants)
        block.start = self.start
        block.positions = [self.start] * (1 + len(head)) + self._positions  # rows count from 1
        block.prepaid = [0] * (1 + len(head)) + self._prepaid
        return block
