import io
import os
import termios

import pytest

from minibasic.errors import Place
from minibasic.report import point_at

HINT = "a cause in plain words, which are more than one row of this terminal holds"


@pytest.fixture
def narrow():
    main, other = os.openpty()
    termios.tcsetwinsize(other, (24, 30))
    with os.fdopen(main), os.fdopen(other, "w") as terminal:
        yield terminal


@pytest.mark.parametrize("length", [5, 25, 26, 27, 70])
def test_the_caret_stays_under_its_place_on_a_narrow_terminal(narrow, length):
    for offset in range(length):
        code = b"A" * offset + b"X" + b"B" * (length - offset - 1)
        line, caret, *hint = rows = point_at(Place(10, code, offset), HINT, narrow).splitlines()
        assert line.index("X") == caret.index("^")
        assert max(map(len, rows)) <= 30
        assert ("..." in line) == (length > 25)
        assert " ".join(hint).split() == HINT.split()


def test_a_pipe_gets_the_whole_line():
    assert point_at(Place(None, b"A" * 200, 150), HINT, io.StringIO()).splitlines() == [
        "  " + "A" * 200,
        " " * 152 + "^",
        "  " + HINT,
    ]
