"""Assembles the library on demand, and remembers the result."""

import marshal
from functools import cache
from pathlib import Path
from typing import NamedTuple

from machine.cache import cached
from minibasic.bundled import STDLIB


class Built(NamedTuple):
    origin: int
    code: bytes
    symbols: dict[str, int]


def sources() -> list[Path]:
    return sorted(STDLIB.glob("*.asm"))


@cache
def library() -> Built:
    """stdlib/padic.asm as machine code."""
    key = b"\0".join(path.name.encode() + b"\0" + path.read_bytes() for path in sources())
    return Built(*marshal.loads(cached("library", key, _assemble)))


def _assemble() -> bytes:
    # The assembler is slow to import, and a cached library does not need it.
    from machine.asm.assembler import assemble_file

    assembly = assemble_file(STDLIB / "padic.asm")
    return marshal.dumps((assembly.origin, assembly.code, dict(assembly.symbols)))
