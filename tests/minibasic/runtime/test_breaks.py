"""Whatever cuts a run short, CONT carries on as if nothing had happened."""

import pytest

from minibasic import Session
from minibasic.errors import Break, Interrupted, OutOfInput

# LD BC,0; loop: DEC BC, LD A,B, OR C, JR NZ; then count the call at 50000.
COUNTDOWN = bytes.fromhex("010000 0b 78 b1 20fb 2150c3 34 c9")


def test_ctrl_c_in_a_loop():
    session = Session()
    session.machine.cpu.write_port = lambda *_: setattr(session.machine, "break_pending", True)
    with pytest.raises(Interrupted, match=r"BREAK IN [23]0"):
        session.run("10 OUT#1,1\n20 FOR I=1 TO 2000:S=S+I\n30 NEXT:PRINT S\n")
    assert session["I"] < 2000
    assert session.execute("CONT") == " 2001000\n"


def test_input_that_runs_out_is_asked_again():
    session = Session()
    with pytest.raises(OutOfInput, match="BREAK IN 10"):
        session.run('10 N=N+1:INPUT "A? ";A:PRINT N;A\n')
    assert session.execute("CONT", answers=[7]) == "A? 7\n 1 7\n"


def test_a_paused_usr_goes_on_where_it_was():
    session = Session()
    session.machine.memory[49152 : 49152 + len(COUNTDOWN)] = COUNTDOWN
    session.machine.cpu.breakpoints.add(49152 + len(COUNTDOWN) - 1)
    with pytest.raises(Break, match="BREAK IN 10: breakpoint"):
        session.run("10 LIMIT 49151:N=N+1:USR(49152):PRINT N;PEEK(50000)\n")
    assert session.execute("CONT") == " 1 1\n"


def test_the_program_survives_a_crash():
    session = Session()
    with pytest.raises(Break, match=r"BREAK IN 10: .*C000"):
        session.run("10 A=5:LIMIT 49151:POKE 49152,118:USR(49152)\n")
    assert session.execute("PRINT A") == " 5\n"
