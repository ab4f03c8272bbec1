"""Each line of reference.txt is `program answers -> value | value ...`, computed by PARI/GP."""

from pathlib import Path

import pytest

from tests.programs.harness import run

LINES = Path(__file__).with_name("reference.txt").read_text().splitlines()
CASES = dict(line.split(" -> ") for line in LINES)


@pytest.mark.parametrize("call", CASES)
def test_the_last_lines_end_in_the_reference_values(call):
    program, *answers = call.split()
    expected = CASES[call].split(" | ")
    lines = run(program, *answers)
    assert [line.rpartition("= ")[2] for line in lines[-len(expected) :]] == expected
