"""Errors as the user sees them: the original's message, then the line, a caret and the cause."""

import os
from typing import TextIO

from minibasic.errors import Place, Stopped
from minibasic.source.tokeniser import column_of, detokenise

_MARGIN = "  "
_CUT = "..."
_NARROWEST = 20


def report(stop: Stopped, output: TextIO | None = None) -> str:
    return f"{stop.headline}\n{point_at(stop.place, stop.hint, output)}"


def point_at(place: Place | None, hint: str, output: TextIO | None = None) -> str:
    """The line with a caret under `place`, then the hint; fitted if `output` is a terminal."""
    room = _room(output)
    rows = []
    if place:
        label = "" if place.number is None else f"{place.number} "
        line = label + detokenise(place.code)
        column = len(label) + column_of(place.code, place.offset)
        if room:
            line, column = _window(line, column, room)
        rows = [line, " " * column + "^"]
    if room and "\n" not in hint:
        from textwrap import wrap

        rows += wrap(hint, room, break_long_words=False, break_on_hyphens=False)
    else:
        rows += hint.split("\n")
    return "".join(f"{_MARGIN}{row}\n" for row in rows)


def _room(output: TextIO | None) -> int | None:
    try:
        columns = output and os.get_terminal_size(output.fileno()).columns
    except (OSError, ValueError):
        return None
    return max(columns, _NARROWEST) - len(_MARGIN) if columns else None


def _window(line: str, column: int, room: int) -> tuple[str, int]:
    """The part of `line` round `column`: a caret cannot point into a row that wraps."""
    start = max(0, min(column - room // 2, max(len(line), column + 1) - room))
    part = line[start : start + room]
    if start:
        part = _CUT + part[len(_CUT) :]
    if start + room < len(line):
        part = part[: -len(_CUT)] + _CUT
    return part, column - start
