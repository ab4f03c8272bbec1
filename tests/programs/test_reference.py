"""Each line of reference.txt is `program answers -> value | value ...`, computed by PARI/GP."""

from pathlib import Path

import pytest

from minibasic import Session
from minibasic.bundled import PROGRAMS

LINES = Path(__file__).with_name("reference.txt").read_text().splitlines()
CASES = dict(line.split(" -> ") for line in LINES)


@pytest.mark.parametrize("call", CASES)
def test_the_last_lines_end_in_the_reference_values(call):
    program, *answers = call.split()
    if not (PROGRAMS / f"{program}.bas").exists():
        pytest.skip(f"there is no program {program}")
    expected = CASES[call].split(" | ")
    lines = Session().run(program, answers, time_limit=120).splitlines()
    assert [line.rpartition("= ")[2] for line in lines[-len(expected) :]] == expected
