import io
import random
from time import monotonic

import pytest

from machine.debug.command import Command, Exit
from machine.debug.monitor import Monitor
from machine.errors import UserError
from machine.mz80k.computer import MZ80K
from machine.mz80k.usr import Paused
from minibasic.console.stream import StreamConsole

DOUBLE = """\
        ORG 8000H
START:  LD A,(VALUE)
        CALL TWICE
STORE:  LD (VALUE),A
        RET
TWICE:  PUSH BC
        ADD A,A
        POP BC
        RET
VALUE:  DB 21
"""


@pytest.fixture
def monitor(tmp_path):
    (tmp_path / "double.asm").write_text(DOUBLE)
    monitor = Monitor(MZ80K(StreamConsole(io.StringIO())), folder=tmp_path)
    monitor.machine.deadline = monotonic() + 30
    assert monitor.execute("load double") == "15 bytes at 8000-800E"
    return monitor


def type_in(monitor, script):
    """The answer to the last of several lines."""
    return [monitor.execute(line) for line in script.split(" / ")][-1]


def usr(monitor):
    with pytest.raises(Paused):
        monitor.machine.call(0x8000)
    return monitor.enter()


def test_every_example_runs(monitor):
    for command in monitor.commands:
        type_in(monitor, "LOAD double / START START")
        assert command.example.split()[0] == command.name
        assert monitor.execute(command.example) or monitor.exit
        assert command.example in monitor.execute(f"HELP {command.name}")
        assert command.syntax in monitor.execute("HELP")


def test_help_fits_80_columns(monitor):
    assert max(map(len, monitor.execute("HELP").splitlines())) < 80


def test_registers(monitor):
    assert monitor.execute("r a=AF hl = value+1, bc'=49152 e='A' cf=1 zf=1 ix=12.") == (
        "A=AF F=-Z---C BC=0000 DE=0041 HL=800F IX=000C IY=0000 SP=0000 PC=0000\n"
        "AF'=0000 BC'=C000 DE'=0000 HL'=0000 I=00 R=00 IM 0 DI"
    )
    assert "F=-Z---- BC=0000 DE=C000" in monitor.execute("R CF=0 DE=BC'")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("C000", 0xC000),
        ("10", 16),
        ("10.", 10),
        ("49152", 49152),
        ("0C000", 0xC000),
        ("0c000h", 0xC000),
        ("$10+0x10+%10", 34),
        ("1B+0B1+1D", 0x1B + 0xB1 + 0x1D),
        ("twice+2", 0x800C),
        ("'1'", 0x31),
        ("PRNT", 0x12),
        ("0BC", 0xBC),
        ("BC", 0),
        ("FACE", 7),
    ],
)
def test_values(monitor, text, value):
    monitor.symbols["Face"] = 7
    assert monitor.value(text) == value


def test_edit_and_dump(monitor):
    assert monitor.execute('E 9000 10,AF DE "A B" 0 10.') == (
        "9000  10 AF DE 41 20 42 00 0A" + " " * 27 + "...A B.."
    )
    assert type_in(monitor, "D 8FC0 / ").startswith("9000  10 AF DE 41 20 42 00 0A  00 00")
    assert monitor.execute("D FFFE").split() == ["FFFE", "00", "00", ".."]


def test_list_names_addresses_and_marks_the_pc_and_breakpoints(monitor):
    assert type_in(monitor, "B TWICE / START 8000 / L 8000 5").splitlines() == [
        "> 8000  3A 0E 80     START:           LD A,(VALUE)",
        "  8003  CD 0A 80                      CALL TWICE",
        "  8006  32 0E 80     STORE:           LD (VALUE),A",
        "  8009  C9                            RET",
        " *800A  C5           TWICE:           PUSH BC",
    ]
    assert monitor.execute("").startswith("  800B  87")


def test_call_counts_t_states(monitor):
    assert monitor.execute("CALL START").startswith("Returned after 88 T-states\nA=2A")
    assert monitor.machine.memory[0x800E] == 42
    assert monitor.exit is None


def test_step_next_out_and_stack(monitor):
    assert type_in(monitor, "START START / S / ").endswith("TWICE:           PUSH BC")
    assert monitor.execute("STACK") == "43FC  8006 (STORE)\n43FE  0FFF (the end of the call)"
    assert type_in(monitor, "S / OUT").endswith("LD (VALUE),A")
    assert type_in(monitor, "START START / N 2").endswith("LD (VALUE),A")
    assert monitor.execute("S 9").splitlines()[:2] == [
        "  8009  C9                            RET",
        "Returned after 88 T-states",
    ]
    assert monitor.execute("") == ""
    assert not monitor.cpu.breakpoints


def test_next_passes_recursion_repeats_and_monitor_calls(monitor):
    type_in(
        monitor,
        "A 9000 / DOWN: DEC B / CALL NZ,DOWN / INC C / RET / "
        "COPY: LDIR / LD A,'X' / CALL PRNT / RET / ",
    )
    assert "BC=0003" in type_in(monitor, "R BC=400 / START DOWN / N 2")
    assert "BC=0000" in type_in(monitor, "R BC=10 HL=8000 DE=9100 / START COPY / N")
    assert monitor.execute("N 2").endswith("RET")
    assert monitor.machine.console.output.getvalue() == "X"


def test_a_breakpoint_interrupts_next(monitor):
    assert "Breakpoint at 800B (TWICE+01)" in type_in(monitor, "B 800B / START START / N 3")
    assert monitor.cpu.breakpoints == {0x800B}


def test_a_usr_paused_at_a_breakpoint_goes_on(monitor):
    monitor.execute("BREAK STORE")
    assert usr(monitor).startswith("Breakpoint at 8006 (STORE)\nA=2A")
    assert type_in(monitor, "R A=7 / CONT") == ""
    assert monitor.exit is Exit.CONTINUE
    assert monitor.machine.memory[0x800E] == 7


def test_a_usr_stepped_to_its_end_waits_for_cont(monitor):
    assert monitor.execute("B usr") == "Break at every USR"
    assert usr(monitor).startswith("Paused at 8000 (START)")
    assert monitor.execute("OUT").startswith("The USR has returned")
    assert monitor.exit is None
    monitor.execute("C")
    assert monitor.exit is Exit.CONTINUE


def test_a_call_of_the_monitors_own_never_continues_basic(monitor):
    monitor.execute("B USR")
    usr(monitor)
    assert monitor.execute("START TWICE").startswith("The paused USR is abandoned")
    monitor.execute("QUIT")
    assert monitor.exit is Exit.QUIT
    monitor.enter()
    assert monitor.execute("CONT").startswith("Returned after 35 T-states")
    assert monitor.exit is None


@pytest.mark.parametrize("how", ["CONT", "STEP 99", "NEXT 9", "OUT"])
def test_watchpoints(monitor, how):
    answer = type_in(monitor, f"W VALUE / START START / {how}")
    assert "Watchpoint: 800E (VALUE) was written, 15 -> 2A" in answer
    assert monitor.cpu.pc == 0x8009
    assert "was read, and holds 2A" in type_in(monitor, f"W VALUE read / START START / {how}")
    assert monitor.cpu.pc == 0x8003
    assert type_in(monitor, "CLEAR VALUE / CALL START").startswith("Returned")


def test_stops_are_listed_and_cleared(monitor):
    assert type_in(monitor, "B START / W 9000 16 / B").splitlines() == [
        "Break at 8000 (START)",
        "Watch writes at 9000 to 900F",
    ]
    assert monitor.execute("CALL START").startswith("Breakpoint at 8000")
    assert type_in(monitor, "B USR / CLEAR ALL") == "No breakpoints or watchpoints"


def test_a_crash_and_ctrl_c_are_reported(monitor):
    assert "Stopped at 9000: HALT" in type_in(monitor, "A 9000 HALT / CALL 9000")

    def press_ctrl_c(port, value):
        monitor.machine.break_pending = True

    monitor.cpu.write_port = press_ctrl_c
    assert "Break at 9002" in type_in(monitor, "A 9000 / OUT (0),A / JR $ /  / CALL 9000")
    assert monitor.paused


def test_typed_source_waits_for_its_labels(monitor):
    type_in(monitor, "ASM 9000 / JR LATER")
    assert monitor.prompt == "9002  "
    with pytest.raises(UserError, match="no LD B,HL"):
        monitor.execute("LD B,HL")
    with pytest.raises(UserError, match="LATER is not defined"):
        monitor.execute("")
    assert not any(monitor.machine.memory[0x9000:0x9005])
    assert type_in(monitor, "later: JP twice / ") == "5 bytes at 9000-9004"
    assert monitor.machine.memory[0x9000:0x9005] == bytes.fromhex("18 00 C3 0A 80")
    assert (monitor.prompt, monitor.symbols["later"]) == ("* ", 0x9002)


def test_typed_source_can_be_given_up(monitor):
    with pytest.raises(UserError, match="an empty one to give up"):
        type_in(monitor, "ASM 9000 / JR LATER / ")
    assert monitor.execute("") == "Nothing was stored"
    monitor.execute("ASM 9000")
    monitor.cancel()
    assert monitor.prompt == "* "


def test_loading_again_replaces_symbols(monitor):
    (monitor.folder / "other file.asm").write_text("twice: RET")
    assert monitor.execute('LOAD "other file.asm" 9000') == "1 byte at 9000"
    assert monitor.execute("SYMBOLS twi") == "9000  twice"


def test_a_callers_commands_join_the_table(monitor):
    def word(monitor, address):
        return str(monitor.machine.memory[monitor.address(address)])

    extra = Command("BYTE address", "Show a byte.", "BYTE 8000", word)
    extended = Monitor(monitor.machine, monitor.symbols, [extra])
    assert extended.execute("byte value") == "21"
    assert "BYTE address" in extended.execute("HELP")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("DUPM", "did you mean DUMP"),
        ("D 8000 1 2", "the form is DUMP"),
        ("E 8000", "the form is EDIT"),
        ("D TWISE", "did you mean TWICE"),
        ("D 70000", "outside the addresses"),
        ("D 8000 1F", "a count is a decimal number"),
        ("E 8000 1 100", "does not fit in a byte"),
        ("E 0FFF 1 2", "is in the ROM"),
        ("E FFFF 1 2", "past FFFF"),
        ("R A=1 B=100", "does not fit in a byte"),
        ("R A=1 Q=1", "not a register"),
        ("R A", "needs a value"),
        ("R CF=2", "0 or 1"),
        ("A 8000 LD A,256", "does not fit"),
        ("A 0", "is in the ROM"),
        ("LOAD missing", "cannot read"),
        ("LOAD double 9000", "has its own ORG"),
        ("STEP", "no machine code is paused"),
        ("CONT", "no machine code is paused"),
        ("CLEAR 8000", "nothing is set"),
        ("W FFFF 2", "from 1 to 1"),
        ("W 8000 2 WRITE", "only READ"),
    ],
)
def test_a_refused_command_changes_nothing(monitor, line, cause):
    before = bytes(monitor.machine.memory), monitor.execute("R"), monitor.prompt
    with pytest.raises(UserError, match=cause):
        monitor.execute(line)
    assert (bytes(monitor.machine.memory), monitor.execute("R"), monitor.prompt) == before


@pytest.mark.parametrize("count", [600, pytest.param(30_000, marks=pytest.mark.slow)])
def test_any_line_is_answered_or_refused(monitor, count):
    chance = random.Random(count)
    names = [command.name for command in monitor.commands] + ["", "NOP", "X:", "ORG"]
    words = [
        "0",
        "1",
        "3",
        "FFF",
        "FFFF",
        "FFFE",
        "8000",
        "-1",
        "TWICE",
        "$",
        "HL",
        "(",
        "'",
        '""',
        ".",
        "/",
        "?",
        "ALL",
        "USR",
        "READ",
        "é",
        "\x1b",
        "\x00",
        "RET",
    ]
    words += ["SP=FFFF", "PC=FFFF", "PC=12", "A=''", "DEFINED X", "1/0", "9" * 300, "double"]
    for _ in range(count):
        line = " ".join([chance.choice(names), *chance.choices(words, k=chance.randrange(3))])
        monitor.machine.deadline = monotonic() + 0.05
        try:
            answer = monitor.execute(line)
        except UserError as error:
            answer = str(error)
        assert answer.replace("\n", "").isprintable(), line


def test_stops_are_exact_in_code_hot_enough_to_be_translated(monitor):
    type_in(monitor, "A 9000 / HOT: DJNZ $ / INC HL / LD (HL),A / JR HOT /  / W C000")
    assert "C000 was written, 00 -> 07" in type_in(monitor, "R HL=B000 A=7 / CALL HOT")
    assert (monitor.cpu.hl, monitor.cpu.pc) == (0xC000, 0x9004)
    type_in(monitor, "B HOT+3 / CONT")
    assert (monitor.cpu.hl, monitor.cpu.pc) == (0xC001, 0x9003)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [("reg", "REGS"), ("m 8000", "D 8000"), ("u 8000", "L 8000"), ("?value", "SHOW VALUE")],
)
def test_the_words_of_other_monitors(monitor, theirs, ours):
    assert monitor.execute(theirs) == monitor.execute(ours)


def test_go_is_call(monitor):
    assert type_in(monitor, "g start / d value 1").startswith("800E  2A")
