"""Errors as the user sees them: the original's message, then the line, a caret and the cause."""

from minibasic.errors import Place, Stopped
from minibasic.source.tokeniser import column_of, detokenise

_MARGIN = "  "


def report(stop: Stopped) -> str:
    return f"{stop.headline}\n{point_at(stop.place, stop.hint)}"


def point_at(place: Place | None, hint: str) -> str:
    """The line with a caret under `place`, then the hint."""
    rows = [hint]
    if place:
        label = "" if place.number is None else f"{place.number} "
        column = len(label) + column_of(place.code, place.offset)
        rows = [label + detokenise(place.code), " " * column + "^", hint]
    return "".join(f"{_MARGIN}{row}\n" for row in rows)
