from random import Random

import pytest

from minibasic import Session
from minibasic.errors import Stopped
from minibasic.report import report
from tests.minibasic.compiler.programs import Writer, salad
from tests.original import needs_original
from tests.record import run_on_original


def output_of(session, program, answers=()):
    try:
        return session.run(program, answers)
    except Stopped as stop:
        assert stop.hint in report(stop)
        return f"{stop.output}{stop.headline}\n"


@pytest.mark.parametrize("count", [600, pytest.param(40_000, marks=pytest.mark.slow)])
def test_any_words_end_in_output_or_a_basic_error(count, tmp_path):
    random, session = Random(count), Session(tapes=tmp_path, time_limit=0.02)
    outputs = [output_of(session, salad(random), ["1"]) for _ in range(count)]
    assert sum("SYNTAX ERROR" in output for output in outputs) in range(count // 2, count)


def test_blocks_of_many_lines_do_what_single_lines_do():
    writer = Writer(Random(1))
    for _ in range(60):
        program, traced = writer.program(), Session()
        traced._interpreter.driver.before_line = lambda number: None
        assert output_of(Session(), program) == output_of(traced, program), program


@needs_original
@pytest.mark.parametrize("count", [40, pytest.param(1500, marks=pytest.mark.slow)])
def test_random_programs_print_what_the_original_prints(count, tmp_path):
    writer, path = Writer(Random(count)), tmp_path / "random.bas"
    for _ in range(count):
        path.write_text(writer.program(), "utf-8")
        assert output_of(Session(), path) == run_on_original(path)[0], path.read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("PRINT " + "(" * 40 + "1" + ")" * 40, " 1\n"),
        ("PRINT 1" + "+1" * 100, " 101\n"),
        ("PRINT (1" + "=1" * 100 + ")", " 0\n"),
        ("IF 1 THEN " * 150 + "PRINT 1", " 1\n"),
        ("IF 1 THEN " * 100 + "IF 0 THEN PRINT 1\n20 PRINT 2", " 2\n"),
        ("PRINT " + "(" * 490 + "1" + ")" * 490, "MEMORY ERROR IN 10\n"),
    ],
    ids=["parentheses", "sum", "comparisons", "true-ifs", "false-if", "too-deep"],
)
def test_long_lines(text, printed):
    assert output_of(Session(), f"10 {text}\n") == printed
