"""A stored line to the words of its statements.

Keywords are already single bytes. Spaces are ignored, even inside names and numbers.
"""

import re
from typing import NamedTuple

from minibasic.source.keywords import BY_TOKEN


class Word(NamedTuple):
    kind: str  # a keyword's spelling, a punctuation mark, or a terminal that the grammar declares
    text: bytes
    offset: int  # into the line's code


_SPACES = re.compile(rb" *")
_WORD = re.compile(
    rb"""(?P<STRING>"[^"]*"?)
       | (?P<NUMBER>(?=[0-9.])[0-9\ ]*(?:\.[0-9\ ]*)?(?:E\ *[\xbc\xbd][0-9\ ]*|(?P<BAD>E))?)
       | (?P<FN>F\ *N)
       | (?P<STRING_NAME>[A-Z][A-Z0-9\ ]*\$)
       | (?P<NAME>[A-Z][A-Z0-9\ ]*)
       | .""",
    re.VERBOSE | re.DOTALL,
)
_TEXT = re.compile(rb'(?P<TEXT>(?:[^":]+|"[^"]*"?)*)')
_LINE = re.compile(rb"(?P<LINE>[0-9][0-9 ]*)")
_CHOICE = re.compile(_LINE.pattern + rb"|(?P<TEXT>[^,:]+)")
_LETTER = re.compile(rb"(?P<LETTER>[A-Z])")
_DEVICE = re.compile(rb"(?P<DEVICE>\xbf *[PT])")
_MAX = re.compile(rb"(?P<MAX>M(?: *A *X)?)")

# What may follow a word, and means something only there.
_FOLLOWERS = {
    **dict.fromkeys(["REM", "DATA", "RESTORE", "CLOSE"], _TEXT),
    **dict.fromkeys(["GOTO", "GOSUB", "THEN", "RUN"], _LINE),
    **dict.fromkeys(["FN", "DEF FN"], _LETTER),
    **dict.fromkeys(["PRINT", "INPUT"], _DEVICE),
    "LIST": re.compile(_DEVICE.pattern + b"|" + _LINE.pattern),
    "LIMIT": _MAX,
}
_SIGNS = bytes.maketrans(b"\xbc\xbd", b"+-")


def statements_of(code: bytes) -> list[list[Word]]:
    """Each statement's words, closed by an EOS word where it ends."""
    statements: list[list[Word]] = []
    words: list[Word] = []
    position = 0
    while True:
        word, position = _next_word(code, position, words)
        if words and words[-1].kind == "THEN" and word.kind != "LINE":
            statements.append([*words, Word("EOS", b"", word.offset)])
            words, position = [], word.offset
        elif word.kind in (":", "EOS"):
            statements.append([*words, Word("EOS", b"", word.offset)])
            words = []
            if word.kind == "EOS":
                return statements
        else:
            words.append(word)


def _next_word(code: bytes, position: int, before: list[Word]) -> tuple[Word, int]:
    spaces = _SPACES.match(code, position)
    assert spaces
    start = spaces.end()
    special = _special_pattern(before) if before else None
    found = (special and special.match(code, start)) or _WORD.match(code, start)
    if not found:
        return Word("EOS", b"", start), start
    kind, text = found.lastgroup, found[0]
    if kind is None:
        kind = BY_TOKEN[text[0]].spelling if text[0] in BY_TOKEN else text.decode("latin-1")
    elif kind == "STRING":
        text = text[1:].removesuffix(b'"')
    elif kind != "TEXT":
        text = text.replace(b" ", b"").translate(_SIGNS)
        if kind == "NUMBER" and found["BAD"]:
            kind = "BAD_NUMBER"
        elif kind == "DEVICE":
            kind = "/" + chr(text[-1])
        elif text == b"M" and kind == "MAX":
            kind = "BAD_MAX"
    return Word(kind, text, start), found.end()


def _special_pattern(before: list[Word]) -> re.Pattern[bytes] | None:
    first, last = before[0].kind, before[-1].kind
    if first == "ON" and any(word.kind in ("GOTO", "GOSUB") for word in before):
        return _CHOICE
    if last in _FOLLOWERS:
        return _FOLLOWERS[last]
    if first == "DEF FN" and len(before) == 3:
        return _LETTER
    return _LINE if first == "LIST" else None
