"""Between the name on a tape and the name of its file."""

from pathlib import Path

from machine.mz80k.charset import to_unicode
from minibasic.source import spelling
from minibasic.tapes.mzf import NAME_SIZE, Kind

UNTITLED = "UNTITLED"

# What a file's name gains when a tape of another kind already has that name.
KIND_MARKS = {Kind.MACHINE_CODE: ".code", Kind.BASIC: ".basic", Kind.DATA: ".data"}

_UNSAFE = frozenset('/\\:*?"<>|')  # on one file system or another
_AS_TYPED = str.maketrans("▁∼", "_~")


def name_text(name: bytes) -> str:
    """A tape's name as a person would type it; safe for a terminal."""
    return to_unicode(name).translate(_AS_TYPED)


def file_name(name: bytes) -> str:
    """A name that can only be a visible file directly in a folder. What is unsafe becomes %XX."""
    chars = [
        f"%{code:02X}" if char in _UNSAFE or len(spelling.spell(code)) > 1 else char
        for code, char in zip(name, name_text(name), strict=True)
    ]
    if chars and chars[0] in ".-":
        chars[0] = f"%{name[0]:02X}"
    text = "".join(chars)
    if text.lower().endswith(tuple(KIND_MARKS.values())):  # or it would be another name's file
        return "%2E".join(text.rsplit(".", 1))
    return text or UNTITLED


def tape_name(path: Path) -> bytes:
    """The name for a tape that is made from the file at `path`."""
    return spelling.encode(spelling.approximate(path.stem.upper()))[:NAME_SIZE]
