"""Translated arithmetic gives the original's bits, and gives up only where it has an error."""

from collections import Counter
from contextlib import suppress
from functools import cache
from random import Random

import pytest

from minibasic import Session
from minibasic.errors import Stopped
from minibasic.jit.unit import Unit
from minibasic.numbers.arithmetic import to_bytes
from minibasic.runtime.control import finish
from tests.minibasic.numbers.cases import KINDS
from tests.minibasic.numbers.differential import Ours, read_records


@cache
def translated(statement):
    session = Session()
    session.execute(f"A=0:B=0:C=0\n3 {statement}")
    with suppress(Stopped):
        session.execute("GOTO 3")
    basic = session._interpreter
    for index in range(3):
        basic.store.block(3, index)
    start = basic.store.block(3)
    return session, start, Unit.make(start, basic)


def result_of(statement, a, b):
    """C's bytes, or None if the statement was left to Python."""
    session, start, unit = translated(statement)
    session["A"], session["B"] = a, b
    session._interpreter.control.reset()
    return to_bytes(session["C"]).hex() if unit and unit.run(start)[0] is finish else None


def is_excused(statement, a, b, expected):
    """Errors, and the original's quotient of 0 for a huge number over a tiny one."""
    return expected == "DATA" or ("/" in statement and abs(a) >= 2**62 and abs(b) < 2**-64)


def check(records):
    for *case, expected in records:
        result = result_of(*case)
        assert result == expected or (result is None and is_excused(*case, expected)), case


def test_recorded_results():
    records = [record for record in read_records() if record[0] != "PRINT A"]
    counts = Counter(statement for statement, *_ in records)
    own_statements = [record for record in records if counts[record[0]] < 100]
    check([record for record in records if counts[record[0]] >= 100] + own_statements[::6])


@pytest.mark.parametrize("count", [200, pytest.param(20_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"PRINT", "literal", "expression"}))
def test_fresh_results_are_those_of_python(kind, count):
    random, python = Random(kind), Ours()
    cases = (KINDS[kind](random) for _ in range(count))
    check((*case, python.run(*case)) for case in cases)
