import unicodedata

import pytest

from machine.mz80k.charset import (
    ASCII_TO_DISPLAY,
    DISPLAY_TO_ASCII,
    GLYPHS,
    display_to_unicode,
    from_unicode,
    to_unicode,
)


def test_every_code_shows_as_one_narrow_printable_character():
    everything = bytes(range(256))
    for text in to_unicode(everything), display_to_unicode(everything):
        assert len(text) == 256
        assert text.isprintable()
        assert not [c for c in text if unicodedata.east_asian_width(c) in "WF"]
        assert not [c for c in text if unicodedata.combining(c)]


def test_from_unicode_inverts_to_unicode_but_for_look_alikes():
    strays = [code for code in range(32, 256) if from_unicode(to_unicode(bytes([code]))) != code]
    assert strays == [0x80, 0xC0, 0xCA, 0xD6]


@pytest.mark.parametrize(
    ("char", "code", "display"),
    [("A", 0x41, 1), ("a", 0xA1, 0x81), ("^", 0x5E, 0x50), ("π", 0xFF, 0x60), ("♥", 0xF3, 0x53)],
)
def test_both_codes_of_a_character(char, code, display):
    assert from_unicode(char) == code
    assert (ASCII_TO_DISPLAY[code], DISPLAY_TO_ASCII[display]) == (display, code)
    assert GLYPHS[display] == char


@pytest.mark.parametrize("char", ["\x1b", "\n", "{", "é", "⇓"])
def test_characters_that_cannot_be_typed(char):
    assert from_unicode(char) is None
