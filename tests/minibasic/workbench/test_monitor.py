"""The monitor beside BASIC. tests/machine/debug has its own commands."""

import pytest

COUNTER = ["MON", "ASM C000", "UP: LD HL,0C010H", "INC (HL)", "RET", "", "QUIT", "LIMIT 49151"]
PROGRAM = "10 FOR I=1 TO 2: USR(49152): PRINT PEEK(49168): NEXT"


def test_a_breakpoint_opens_the_monitor_and_cont_goes_back_to_basic(talk):
    said = talk(*COUNTER, PROGRAM, "MON BREAK UP+3", "RUN", "EDIT C010 40", "CONT", "C", "PRINT I")
    assert said.count("BREAK IN 10\nBreakpoint at C003 (UP+03)\n") == 2
    assert " 65\n" in said
    assert said.endswith(" 66\n 3\n")


@pytest.mark.parametrize("steps", [["STEP"], ["STEP 3"]], ids=["paused", "returned"])
def test_basics_cont_takes_over_from_the_monitor(talk, steps):
    said = talk(*COUNTER, PROGRAM, "MON BREAK USR", "RUN", *steps, "CLEAR ALL", "exit", "CONT")
    assert said.endswith(" 1\n 2\n")


def test_basics_variables_can_be_seen_from_a_breakpoint(talk):
    said = talk(*COUNTER, PROGRAM, "MON BREAK UP", "RUN", "print i*7", "vars", "CONT")
    assert "\n 7\nI = 1\n 1\nBREAK IN 10\n" in said


def test_a_typed_line_goes_on_after_its_breakpoint(talk):
    said = talk(*COUNTER, "MON BREAK UP", "USR(49152): PRINT PEEK(49168)", "CONT")
    assert said.endswith("\n 1\n")


@pytest.mark.parametrize(
    ("code", "hint"),
    [("3C", "is a RET missing?"), ("76", "HALT would wait"), ("C5 C9", "stack is unbalanced")],
)
def test_the_program_survives_a_crash(talk, code, hint):
    said = talk(f"MON EDIT C000 {code}", "10 USR(49152)", "RUN", "LIST")
    assert hint in said
    assert said.endswith(" 10 USR(49152)\n")


def test_views_of_memory(talk):
    grand = (37**20).to_bytes(14, "little").hex(" ")
    said = talk("MON", f"E C000 0E 01 {grand}", "GRAND C000", "E C000 01 00 04", "HENSEL C000 3 5")
    assert f"\n-{37**20}\n" in said
    assert said.endswith("1 + 4*5^2 + O(5^3)\n= 101 mod 5^3\n")
    assert talk("MON E C000 00 01", "MON HENSEL C000 1 257").endswith("= 256 mod 257^1\n")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("HENSEL R0", "no prime is set"),
        ("HENSEL R0 200 5", "from 1 to 124"),
        ("GRAND R256", "R256 is not a number or a symbol"),
        ("GRAND 0", "no grand-entier"),
    ],
)
def test_a_view_refuses_what_it_cannot_show(talk, line, cause):
    assert cause in talk(f"MON {line}")


def test_the_library_is_disassembled_by_name(talk):
    assert "MULTHE:" in talk('LIMIT 36607: LOAD "PADIC"', "MON LIST MULTHE 1")


def test_every_command_knows_the_librarys_registers(talk):
    assert talk("MON E R1+1 07", "MON D 9F01 1", "MON SYMBOLS R1").split("\n")[1:3] == [
        f"9F01  07{'.':>49}",
        "No name holds R1",
    ]
