"""Takes the README's picture: `python -m tests.minibasic.workbench.picture > docs/run.svg`."""

import tempfile
from html import escape
from itertools import groupby

from tests.minibasic.workbench.rig import Terminal

COLUMNS, CELL, ROW, MARGIN = 80, 8.4, 18, 16
PAPER = "#14171c"
INKS = {
    "default": "#dde2e8",
    "cyan": "#5fd0dd",
    "brown": "#e6c070",
    "green": "#8fd18a",
    "brightblack": "#8993a1",
}


def capture():
    with tempfile.TemporaryDirectory() as folder:
        terminal = Terminal(folder, (40, COLUMNS), XDG_STATE_HOME=folder)
        terminal.type("run bernoulli\r", "", "P?")
        terminal.type("37\r", "", "M?")
        terminal.type("13\r", "", "K?")
        terminal.type("4841789050865438960\r", "O(37^13)\nREADY")
        terminal.type("list 100-130\r")
        terminal.wait_for(" 130 ")
        terminal.wait_for_prompt("READY")
        terminal.until(lambda: "T-states" in terminal.rows[terminal.screen.cursor.y + 1])
        terminal.child.close(force=True)
    return terminal.screen


def spans(row):
    """Each run of one colour is placed and stretched, so that any monospaced font lines up."""
    column = 0
    for (ink, bold), cells in groupby(row, lambda cell: (cell.fg, cell.bold)):
        text = "".join(cell.data for cell in cells)
        if shown := text.strip():
            x = MARGIN + CELL * (column + text.index(shown))
            weight = ' font-weight="bold"' * bold
            place = f'x="{x:.1f}" textLength="{CELL * len(shown):.1f}"'
            yield f'{place} fill="{INKS[ink]}"{weight}', escape(shown)
        column += len(text)


def picture(screen):
    rows = screen.cursor.y + 2
    size = f'width="{COLUMNS * CELL + 2 * MARGIN:.0f}" height="{rows * ROW + 2 * MARGIN}"'
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} xml:space="preserve" font-size="14"'
        ' font-family="DejaVu Sans Mono, Menlo, Consolas, monospace">'
    )
    yield "<title>minibasic computes Joly's B(k) mod 37^13 at the REPL</title>"
    yield f'<rect {size} rx="8" fill="{PAPER}"/>'
    for y in range(rows):
        for attributes, text in spans(screen.buffer[y][x] for x in range(COLUMNS)):
            yield f'<text y="{MARGIN + ROW * y + 14}" {attributes}>{text}</text>'
    x, y = MARGIN + CELL * screen.cursor.x, MARGIN + ROW * screen.cursor.y
    yield f'<rect x="{x:.1f}" y="{y}" width="{CELL}" height="{ROW}" fill="{INKS["default"]}"/>'
    yield "</svg>"


if __name__ == "__main__":
    print(*picture(capture()), sep="\n")
