"""Each expectation here was observed on the original."""

import pytest

from machine.mz80k.console import AnswerTooLong
from machine.mz80k.screen import VIDEO_RAM
from tests.machine.mz80k.rig import boot

DOWN, UP, RIGHT, LEFT, HOME, CLEAR = (bytes([code]) for code in range(0x11, 0x17))


@pytest.mark.parametrize(
    ("text", "column", "cursor"),
    [
        (b"AB" + DOWN, 2, (2, 2)),
        (b"AB" + UP, 2, (2, 0)),
        (b"AB" + RIGHT, 3, (3, 1)),
        (b"AB" + LEFT, 2, (1, 1)),
        (b"AB" + HOME, 0, (0, 0)),
        (b"AB" + CLEAR, 0, (0, 0)),
        (b"AB\x05\x10\x17", 2, (2, 1)),
        (LEFT * 3, 0, (37, 0)),
        (HOME + LEFT + UP, 0, (0, 0)),
        (b" " * 45, 45, (5, 2)),
        (b" " * 85, 5, (5, 3)),
        (b" " * 300, 60, (20, 8)),
        (b" " * 79 + RIGHT * 3, 2, (2, 3)),
    ],
)
def test_print_column_and_cursor(text, column, cursor):
    mz = boot()
    mz.print(b"RUN\r" + text)
    assert mz.column == mz.peek(4500) == column
    assert (mz.peek(4465), mz.peek(4466)) == cursor


def test_a_poke_moves_the_cursor_but_not_the_print_column():
    mz = boot()
    mz.print(b"ABC")
    mz.poke(4465, 20)
    mz.print(b"X")
    mz.next_zone()
    mz.print(b"Y")
    assert mz.screen.rows()[0].rstrip() == "ABC                 X      Y"


def test_a_newline_skips_the_second_row_of_a_long_line():
    mz = boot()
    mz.print(b" " * 45 + HOME + b"A\rX")
    assert mz.screen.text().startswith("A\n\nX\n")


def test_a_long_line_scrolls_off_whole():
    mz = boot()
    mz.print(b" " * 45 + b"A" + DOWN * 24 + b"B")
    assert mz.screen.text() == "\n" * 23 + "      B\n\n"


@pytest.mark.parametrize(
    ("start", "text", "end"),
    [
        ((50, 3), b"ABC", (53, 3)),
        ((50, 3), RIGHT, (0, 4)),
        ((39, 25), b"ABC", (2, 26)),
        ((39, 25), RIGHT, (0, 24)),
        ((5, 30), DOWN, (5, 31)),
        ((5, 30), b"\r", (0, 24)),
        ((255, 2), b"ABC", (2, 2)),
    ],
)
def test_a_cursor_poked_off_the_screen(start, text, end):
    mz = boot()
    mz.memory[4465:4467] = start
    mz.print(text)
    assert mz.screen.cursor == end


def test_printing_from_the_farthest_cursor_keeps_the_memory_whole():
    mz = boot()
    mz.memory[4465:4467] = 255, 255
    mz.print(b"X" * 600)
    assert len(mz.memory) == 65536


@pytest.mark.parametrize(
    ("x", "y", "offset", "cell"),
    [(0, 0, 0, 0xF1), (79, 49, 999, 0xF8), (81, 51, 0, 0xF8), (255, 255, 87, 0xF8)],
)
def test_set_wraps_round(x, y, offset, cell):
    mz = boot()
    mz.plot(x, y, True)
    assert mz.peek(VIDEO_RAM + offset) == cell


def test_set_and_reset_erase_characters():
    mz = boot()
    mz.print(b"AB")
    for x, lit in (1, True), (2, False), (4, False), (6, True), (6, False):
        mz.plot(x, 0, lit)
    assert list(mz.memory[VIDEO_RAM : VIDEO_RAM + 4]) == [242, 0, 0, 0]


@pytest.mark.parametrize(
    ("before", "typed", "answer"),
    [
        (b"? ", "  HI  ", b"HI"),
        (b" " * 45 + b"? ", "HI", b"HI"),
        (b"ABCDEFGHIJ" + HOME + b"? ", "HI", b"HIEFGHIJ"),
        (b"? ", "7" * 77, b"7" * 77),
        (b"\r" * 30 + b"? ", "7" * 77, b"7" * 77),
    ],
)
def test_input_reads_the_screen_after_the_prompt(before, typed, answer):
    mz = boot(typed)
    mz.print(before)
    assert mz.read_line() == answer
    assert mz.column == 0


def test_an_answer_that_the_original_would_lose_is_refused():
    mz = boot("7" * 78)
    mz.print(b"? ")
    with pytest.raises(AnswerTooLong, match=r"78 characters .* room for 77"):
        mz.read_line()
