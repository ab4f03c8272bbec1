"""The program in memory, and its lines as compiled so far."""

from bisect import bisect_left, bisect_right
from typing import Any

from minibasic.compiler import names
from minibasic.compiler.code import Block
from minibasic.compiler.statements import translate_line
from minibasic.errors import BasicError, Place
from minibasic.source.program import Program


class ProgramStore:
    """A line is compiled when it is first reached, and kept in `namespace` until the next edit."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        self._compiled: list[str] = []
        self.revision = 0  # counts changes, except those that the program makes by POKE
        self.replace(Program())

    def replace(self, program: Program) -> None:
        self.revision += 1
        self.patch(program)

    def patch(self, program: Program) -> None:
        self.program = program
        self.size = program.size
        self._numbers = list(program.lines)
        while self._compiled:
            del self._namespace[self._compiled.pop()]

    def line(self, number: int) -> Block:
        key = names.line_key(number)
        if key not in self._namespace:
            if number not in self.program.lines:
                raise BasicError("SYNTAX", f"there is no line {number}")
            self._namespace[key] = self.compile(number, self.program.lines[number])
            self._compiled.append(key)
        block: Block = self._namespace[key]
        return block

    def compile(self, number: int | None, code: bytes) -> Block:
        return translate_line(number, code, self).build(Place(number, code), self._namespace)

    @property
    def first_line(self) -> int | None:
        return self._numbers[0] if self._numbers else None

    def line_after(self, number: int | None) -> int | None:
        index = len(self._numbers) if number is None else bisect_right(self._numbers, number)
        return self._numbers[index] if index < len(self._numbers) else None

    def lines_before(self, number: int) -> int:
        return bisect_left(self._numbers, number)

    def variables_before(self, key: str) -> int:
        prefix = names.kind_of(key) + "_"
        older = [other for other in self._namespace if other.startswith(prefix)]
        return older.index(key) if key in self._namespace else len(older)
