import io
import os
import signal
import threading
import time

import pytest

from machine.mz80k import usr
from machine.mz80k.computer import MZ80K, TimeLimit
from machine.mz80k.console import InputEnded
from machine.mz80k.crashes import Crash
from machine.mz80k.usr import Paused
from minibasic.console.stream import StreamConsole
from tests.machine.mz80k.rig import ORIGIN, boot, load, printed, run


def test_only_the_users_instructions_count_as_machine_code():
    mz = run("LD A,'H' / CALL 12H / RET")
    assert printed(mz) == "H"
    assert mz.cpu.ticks == 7 + 17 + 10
    assert mz.clock.ticks > mz.cpu.ticks + 900
    assert not mz.in_call


def test_a_jump_into_the_monitor_returns_to_basic():
    assert printed(run("LD HL,12ABH / JP 3BAH")) == "12AB"


def test_reading_a_line_and_printing_it_back():
    mz = run("LD DE,0C100H / CALL 3 / CALL 15H / CALL 9 / JP 9", "HELLO")
    assert printed(mz) == "HELLO\nHELLO\n"


def test_the_time_of_day():
    mz = run("LD A,1 / LD DE,61 / CALL 33H / LD DE,0 / XOR A / JP 3BH")
    assert (mz.cpu.a, mz.cpu.de, mz.clock.time_of_day) == (1, 61, 12 * 3600 + 61)


def test_the_rom_cannot_be_written():
    mz = run("XOR A / LD (12H),A / LD A,'K' / JP 12H")
    mz.poke(0x0C, 0)
    mz.call(0x0C)
    assert printed(mz) == "K "


@pytest.mark.parametrize(
    ("source", "address", "hint"),
    [
        ("NOP", 0xC000, "memory is empty"),
        ("LD A,1", 0xC002, "RET missing"),
        ("JP 8000H", 0x8000, "jumped into empty memory"),
        ("JP 0CFF0H", 0xCFF0, "jumped into empty memory"),
        ("LD HL,9000H / PUSH HL / RET", 0x9000, "unbalanced stack"),
        ("LD HL,5 / PUSH HL / RET", 5, "stack is unbalanced"),
        ("POP HL / RET", 0, "stack is unbalanced"),
        ("INC A / HALT", 0xC001, "HALT"),
        ("CALL 123H", 0x123, "no monitor routine"),
        ("CALL 27H", 0x27, "tape"),
        ("DB 0FFH", 0x38, "RST 38h"),
        ("again: CALL again", 0xC000, "stack overflowed"),
    ],
)
def test_crashes(source, address, hint):
    mz = boot()
    load(mz, source)
    with pytest.raises(Crash, match=hint) as crash:
        mz.call(ORIGIN)
    assert crash.value.address == address
    assert f"{address:04X}h" in str(crash.value)
    assert not mz.in_call
    load(mz, "LD A,'K' / JP 12H")
    mz.call(ORIGIN)
    assert printed(mz) == "K"


def test_a_call_of_sharps_basic_is_explained():
    with pytest.raises(Crash, match="Sharp's BASIC"):
        boot().call(0x1200)


def test_a_run_of_nops_is_a_program():
    assert run("DS 200 / LD A,5 / RET").cpu.a == 5


@pytest.mark.parametrize("offset", [0, 2, 5])
def test_breakpoints_at_the_entry_and_after_a_monitor_call(offset):
    mz = boot()
    load(mz, "LD A,'X' / CALL 12H / RET")
    mz.cpu.breakpoints.add(ORIGIN + offset)
    with pytest.raises(Paused) as pause:
        mz.call(ORIGIN)
    assert (pause.value.address, mz.in_call) == (ORIGIN + offset, True)
    assert mz.cpu.breakpoints == {ORIGIN + offset}
    mz.resume()
    assert (printed(mz), mz.in_call) == ("X", False)


def test_a_watchpoint_pauses():
    mz = boot()
    load(mz, "LD (0C100H),A / RET")
    mz.cpu.hook_writes(range(0xC100, 0xC101), lambda *_: mz.cpu.request_stop())
    with pytest.raises(Paused, match="watchpoint at C003h"):
        mz.call(ORIGIN)


def test_steps_serve_the_monitor():
    mz = boot()
    load(mz, "LD A,'X' / CALL 12H / RET")
    mz.begin_call(ORIGIN)
    visited = []
    while mz.in_call:
        visited.append(mz.cpu.pc)
        mz.step()
    assert (visited, printed(mz)) == ([0xC000, 0xC002, 0x12, 0xC005], "X")


def test_a_line_that_was_not_given_is_asked_for_again_on_resuming():
    mz = boot()
    load(mz, "LD DE,0C100H / CALL 3 / RET")
    with pytest.raises(InputEnded):
        mz.call(ORIGIN)
    mz.console.answers.prepared.append("OK")
    mz.resume()
    assert mz.memory[0xC100:0xC103] == b"OK\r"


def test_ctrl_c_stops_an_endless_loop_that_can_then_be_resumed():
    mz = boot()
    load(mz, "wait: LD A,(0C100H) / OR A / JR Z,wait / RET")
    mz.deadline = time.monotonic() + 30
    usual = signal.getsignal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt), mz.catching_ctrl_c():
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        mz.call(ORIGIN)
    assert mz.in_call
    assert signal.getsignal(signal.SIGINT) is usual
    mz.poke(0xC100, 7)
    mz.resume()
    assert mz.cpu.a == 7


def test_a_long_call_shows_its_time_until_the_deadline(monkeypatch):
    monkeypatch.setattr(usr, "STATUS_AFTER_SECONDS", 0)
    status = io.StringIO()
    mz = MZ80K(StreamConsole(io.StringIO(), status=status))
    load(mz, "JR $")
    show_status = mz.console.show_status

    def show_and_expire(text):
        show_status(text)
        mz.deadline = 0

    mz.console.show_status = show_and_expire
    with pytest.raises(TimeLimit):
        mz.call(ORIGIN)
    assert "USR(49152): " in status.getvalue()
    assert "0 s on a real MZ-80" in status.getvalue()
    assert status.getvalue().endswith("\x1b[K")
