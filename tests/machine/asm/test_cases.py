"""Each line of the two case files is a source, and the bytes or the error that it must give."""

from pathlib import Path

import pytest

from machine.asm.assembler import assemble
from machine.asm.source import AssemblyError

CASES = [
    line.split(" -> ")
    for name in ("assembler-cases.txt", "more-cases.txt")
    for line in Path(__file__).with_name(name).read_text("utf-8").splitlines()
    if line and not line.startswith("#")
]


@pytest.mark.parametrize(("source", "expected"), CASES, ids=[source for source, _ in CASES])
def test_case(source, expected):
    source = source.replace(" / ", "\n")
    if expected.startswith("error"):
        with pytest.raises(AssemblyError) as raised:
            assemble(source)
        assert expected.partition(": ")[2] in raised.value.cause
    else:
        assert assemble(source).code == bytes.fromhex(expected)
