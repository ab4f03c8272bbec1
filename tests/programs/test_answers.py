"""Every program takes its answers alike: whole lines, in any case, with nothing dropped."""

import pytest

from minibasic.bundled import PROGRAMS
from minibasic.tapes.export import gather
from minibasic.tapes.programs import bundled_programs
from tests.original import boot_original, needs_original
from tests.programs.harness import output, refusal, run

EXAMPLES = {program.name: program.example for program in bundled_programs() if program.example}
BREAK_KEY = 0xCB


@pytest.mark.parametrize("program", EXAMPLES)
def test_what_follows_a_comma_or_a_quote_is_not_dropped(program):
    example = EXAMPLES[program]
    for i, answer in enumerate(example):
        for junk in (f"{answer},5", f'"{answer}"E5'):
            reason = refusal(program, *example[:i], junk)
            assert "MUST BE" in reason or "MALFORMED" in reason, junk


@pytest.mark.parametrize("answer", ["+1000", "001000", "  1 000 ", '"1000"', "1\u202f000"])
def test_the_ways_to_write_an_integer(answer):
    assert run("teich", 7, 1, answer)[-1] == "OMEGA(1000) = 6 + O(7)"


def test_an_empty_line_is_asked_for_again():
    assert output("square", "", '""', " ", 0).endswith('N? \n? ""\n?  \n? 0\nROOT = 0\n')


def test_a_line_comes_in_capitals_without_its_quotes_and_outer_spaces():
    program = """10 REM $INCLUDE "CORE"
        11 REM $INCLUDE "INTEGER"
        20 LIMIT 40831:LOAD "PADIC"
        30 GOSUB 9000:Q$="Q":GOSUB 9230:PRINT "<";V$;">":END"""
    letters = "abcdefghijklmnopqrstuvwxyz"
    assert run(program, f' "{letters}, "1" ')[-1] == f"<{letters.upper()},  1>"
    assert run(program, "7" * 76)[-1] == f"<{'7' * 76}>"


@needs_original
def test_the_break_key_stops_at_a_prompt_and_cont_asks_again():
    mz = boot_original()
    mz.tapes += [tape.to_bytes() for tape in gather(PROGRAMS / "square.bas", PROGRAMS)[0]]
    mz.type("LOAD")
    mz.type("RUN")
    mz.keys.append(BREAK_KEY)
    mz.run()
    assert "BREAK IN" in mz.take()
    mz.type("CONT")
    mz.type("49")
    assert "ROOT = 7\n" in mz.take()
