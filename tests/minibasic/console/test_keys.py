import pytest

from minibasic.console.keys import LineEditor, decode_keys, is_unfinished


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("az1 π", b"AZ1 \xff"),
        ("\x1b[A\x1b[B\x1bOC\x1b[D\x1b[H", b"\x12\x11\x13\x14\x15"),
        ("\r\n\n\x7f", b"\x66\x66\x60"),
        ("\x1b[15~\x1b[1;5P{é\t\x1b", b""),
    ],
)
def test_keys(text, keys):
    assert decode_keys(text) == list(keys)


def test_an_escape_sequence_may_come_in_pieces():
    assert [is_unfinished(t) for t in ("A\x1b", "\x1b[3", "\x1b[3~")] == [True, True, False]


@pytest.mark.parametrize(
    ("typed", "line"),
    [
        ("\x7fabx\x7fc", b"ABC"),
        ("bd\x1b[Dc\x1b[Ha\x1b[Fe", b"ABCDE"),
        ("xab\x1b[H\x1b[3~", b"AB"),
        ("xyz\x15a\x1b[A", b"A"),
        ("abcdefg", b"ABCDE"),
    ],
)
def test_editing_a_line(typed, line):
    editor = LineEditor(room=5)
    for key in decode_keys(typed):
        editor.press(key)
    assert editor.text == line
