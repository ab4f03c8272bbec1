"""Arrays of numbers or strings, with one or two subscripts."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from minibasic.errors import BasicError
from minibasic.runtime.arguments import byte

Index = float | tuple[float, float]


class Array:
    """`cells` holds those that were used, so that Python's own look-up checks a subscript."""

    __slots__ = ("blank", "bounds", "cells", "name")

    def __init__(self, name: str, bounds: tuple[int, ...], blank: float | bytes) -> None:
        self.name, self.bounds, self.blank = name, bounds, blank
        self.cells: dict[Index, Any] = {}

    def read(self, index: Index) -> Any:
        return self.cells.setdefault(self.cell(index), self.blank)

    @property
    def cell_count(self) -> int:
        return math.prod(bound + 1 for bound in self.bounds)

    @property
    def declaration(self) -> str:
        return f"{self.name}({','.join(map(str, self.bounds))})"

    def cell(self, index: Index) -> Index:
        """The key for subscripts as a program gave them."""
        if isinstance(index, tuple):
            row, column = byte(index[0], "a subscript"), byte(index[1], "a subscript")
            if row <= self.bounds[0] and column <= self.bounds[1]:
                return row, column
            shown = f"{row},{column}"
        else:
            position = byte(index, "a subscript")
            if position <= self.bounds[0]:
                return position
            shown = str(position)
        raise BasicError("SYNTAX", f"{self.name}({shown}) lies outside DIM {self.declaration}")

    def values(self) -> Iterator[Any]:
        """Every value in the original's order, in which the first subscript runs fastest."""
        for index in itertools.product(*(range(bound + 1) for bound in reversed(self.bounds))):
            yield self.cells.get(index[0] if len(index) == 1 else (index[1], index[0]), self.blank)
