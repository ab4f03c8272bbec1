"""Where a run goes on when a statement does not jump."""

from minibasic.compiler.code import Layout
from minibasic.compiler.parser import parse_line

Spot = tuple[int, int] | None  # a line and a statement's index in it, or the program's end


def next_line(line: int, layout: Layout) -> Spot:
    following = layout.line_after(line)
    return None if following is None else (following, 0)


def next_statement(line: int, index: int, layout: Layout) -> Spot:
    is_last = index + 1 >= len(parse_line(layout.code_of(line)))
    return next_line(line, layout) if is_last else (line, index + 1)
