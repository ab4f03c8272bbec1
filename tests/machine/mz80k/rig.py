"""An MZ-80K on strings, for the tests of its parts."""

import io

from machine.asm.assembler import assemble
from machine.mz80k.computer import MZ80K
from minibasic.console.stream import StreamConsole

ORIGIN = 0xC000


def boot(*answers, **options):
    return MZ80K(StreamConsole(io.StringIO(), answers), **options)


def printed(mz):
    return mz.console.output.getvalue()


def load(mz, source):
    """Assemble lines parted by ` / ` at ORIGIN, and return their symbols."""
    program = assemble(f" ORG {ORIGIN}\n" + "".join(f" {line}\n" for line in source.split(" / ")))
    mz.memory[ORIGIN : ORIGIN + len(program.code)] = program.code
    return program.symbols


def run(source, *answers, **options):
    mz = boot(*answers, **options)
    load(mz, source)
    mz.call(ORIGIN)
    return mz
