"""Expected T-states are added up from Zilog's timings, which the sums below spell out."""

import io
import random
from contextlib import suppress
from time import monotonic

import pytest

from machine.asm.assembler import assemble
from machine.debug.profiler import Profiler
from machine.mz80k.computer import MZ80K, TimeLimit
from machine.mz80k.crashes import Crash
from machine.mz80k.usr import Paused
from minibasic.console.stream import StreamConsole

ORIGIN = 0x8000
CALL, RET, JP, JR, NOP, PUSH, POP, LD8, LD16 = 17, 10, 10, 12, 4, 11, 10, 7, 10


def loaded(source):
    program = assemble(source.replace(" / ", "\n"), origin=ORIGIN)
    machine = MZ80K(StreamConsole(io.StringIO()))
    machine.memory[ORIGIN : ORIGIN + len(program.code)] = program.code
    return machine, program.symbols


def table(profiler):
    return {row.name: row[2:] for row in profiler.routines()}


def profile(source, times=1):
    """Calls, own and inclusive T-states by name. The totals must be those of a plain run."""
    plain, _ = loaded(source)
    machine, symbols = loaded(source)
    with Profiler(machine, symbols) as profiler:
        for _ in range(times):
            plain.call(ORIGIN)
            machine.call(ORIGIN)
    assert machine.memory[:0xD000] == plain.memory[:0xD000]
    assert sum(row.own_ticks for row in profiler.routines()) == profiler.ticks == plain.cpu.ticks
    return table(profiler)


def test_own_and_inclusive():
    leaf, middle, main = NOP + RET, 2 * CALL + RET, 2 * CALL + RET
    assert profile(
        "MAIN: CALL MID / CALL LEAF / RET / MID: CALL LEAF / CALL LEAF / RET / LEAF: NOP / RET", 2
    ) == {
        "MAIN": (2, 2 * main, 2 * (main + middle + 3 * leaf)),
        "MID": (2, 2 * middle, 2 * (middle + 2 * leaf)),
        "LEAF": (6, 6 * leaf, 6 * leaf),
    }


def test_conditions_that_fail_are_no_calls_or_returns():
    rows = profile("MAIN: XOR A / CALL NZ,SUB / CALL Z,SUB / RET / SUB: RET C / RET PO / RET P")
    assert rows["SUB"] == (1, 5 + 5 + 11, 5 + 5 + 11)


def test_loop_labels_belong_to_their_routine_and_loops_are_no_calls():
    rows = profile("MAIN: LD B,3 / CALL WAIT / RET / WAIT: NOP / INNER: DJNZ WAIT / RET")
    assert set(rows) == {"MAIN", "WAIT"}
    assert rows["WAIT"][:2] == (1, 3 * NOP + 2 * 13 + 8 + RET)


def test_recursion_is_counted_once():
    ticks = 3 * 4 + 2 * CALL + 10 + 3 * RET
    rows = profile("MAIN: LD B,3 / CALL DOWN / RET / DOWN: DEC B / CALL NZ,DOWN / RET")
    assert rows["DOWN"] == (3, ticks, ticks)


@pytest.mark.parametrize(
    ("way", "ticks"),
    [
        ("JP LEAF", JP),
        ("XOR A / JR Z,LEAF", 4 + JR),
        ("NOP", NOP),
        ("LD HL,LEAF / JP (HL)", LD16 + 4),
        ("LD IX,LEAF / JP (IX)", 14 + 8),
        ("LD HL,LEAF / PUSH HL / RET", LD16 + PUSH + RET),
    ],
)
def test_a_routine_entered_without_a_call(way, ticks):
    rows = profile(f"MAIN: CALL MID / NOP / RET / MID: {way} / LEAF: NOP / .end: RET")
    assert rows["MID"] == (1, ticks, ticks + NOP + RET)
    assert rows["LEAF"] == (1, NOP + RET, NOP + RET)
    assert rows["MAIN"][1] == CALL + NOP + RET


def test_a_call_made_of_push_and_jump():
    rows = profile("MAIN: LD HL,.on / PUSH HL / JP LEAF / .on: NOP / RET / LEAF: NOP / .end: RET")
    assert rows["LEAF"] == (1, NOP + RET, NOP + RET)


def test_a_jump_tables_entries_count_as_their_routines():
    rows = profile(
        "TABLE: CALL READY / JP ONE / JP TWO / JP TWO / "
        "READY: RET / ONE: CALL 8006H / CALL 8009H / RET / TWO: RET"
    )
    assert {name: row[:2] for name, row in rows.items()} == {
        "ONE": (1, CALL + JP + 2 * CALL + RET),
        "READY": (1, RET),
        "TWO": (2, 2 * (JP + RET)),
    }


@pytest.mark.parametrize(
    ("body", "ticks"),
    [
        ("POP HL / INC HL / JP (HL)", POP + 6 + 4),
        ("EX (SP),HL / INC HL / EX (SP),HL / RET", 19 + 6 + 19 + RET),
        ("POP HL / CALL LEAF / INC HL / PUSH HL / RET", POP + CALL + 6 + PUSH + RET),
        ("POP HL / JP MAIN.on", POP + JP),
        ("LD (9000H),SP / LD SP,0A000H / JR $+2 / CALL LEAF / LD SP,(9000H) / RET", 89),
        ("LD (9000H),SP / LD SP,3000H / CALL LEAF / LD SP,(9000H) / RETI", 81),
    ],
)
def test_stack_tricks(body, ticks):
    skipped = 0 if "SP," in body.replace("(SP),", "") else NOP
    rows = profile(f"MAIN: CALL SUB / NOP / .on: NOP / RET / SUB: {body} / LEAF: RET")
    assert rows["SUB"][:2] == (1, ticks)
    assert rows["MAIN"][:2] == (1, CALL + 2 * NOP - skipped + RET)


def test_leaving_two_routines_at_once():
    rows = profile("MAIN: CALL MID / NOP / RET / MID: CALL LEAF / HALT / LEAF: POP HL / RET")
    assert rows["MID"] == (1, CALL, CALL + POP + RET)


def test_routines_that_jump_in_a_ring():
    rows = profile("MAIN: LD B,100 / CALL PING / RET / PING: JP PONG / PONG: DJNZ PING / .end: RET")
    assert rows["PING"][:2] == (100, 100 * JP)
    assert rows["PONG"][:2] == (100, 99 * 13 + 8 + RET)


def test_monitor_routines_are_called_but_take_no_t_states():
    rows = profile("MAIN: CALL SUB / JP 12H / SUB: LD A,'X' / CALL 12H / RET", 2)
    assert rows["PRNT"] == (4, 0, 0)
    assert rows["SUB"][:2] == (2, 2 * (LD8 + CALL + RET))
    assert rows["MAIN"][:2] == (2, 2 * (CALL + JP))


def test_a_long_run_over_many_slices():
    rows = profile("MAIN: CALL WAIT / DEC C / JR NZ,MAIN / RET / WAIT: DJNZ $ / RET")
    ticks = 256 * (255 * 13 + 8 + RET)
    assert rows["WAIT"] == (256, ticks, ticks)
    assert rows["MAIN"][0] == 1


def test_symbols_may_come_late_and_pauses_and_crashes_lose_nothing():
    machine, names = loaded("MAIN: CALL SUB / RET / SUB: NOP / RET / BAD: CALL SUB / HALT")
    symbols = {}
    with Profiler(machine, symbols) as profiler:
        machine.call(names["SUB"])
        symbols |= names
        with pytest.raises(Crash):
            machine.call(names["BAD"])
        machine.cpu.breakpoints.add(names["SUB"] + 1)
        with pytest.raises(Paused):
            machine.call(ORIGIN)
        assert table(profiler)["MAIN"] == (1, CALL, CALL + NOP)
        machine.resume()
    assert table(profiler) == {
        "8004H": (1, NOP + RET, NOP + RET),
        "BAD": (1, CALL + 4, CALL + 4 + NOP + RET),
        "MAIN": (1, CALL + RET, CALL + RET + NOP + RET),
        "SUB": (2, 2 * (NOP + RET), 2 * (NOP + RET)),
    }
    assert machine.run_cpu == machine.cpu.run


@pytest.mark.parametrize("seed", range(15))
def test_random_call_graphs_against_their_own_arithmetic(seed):
    chance, count = random.Random(seed), 8
    source, own, callees = [], [], []
    for index in range(count):
        later = range(index + 1, count)
        called = chance.choices(later, k=chance.randrange(4)) if later else []
        tail = [chance.choice(later)] if later and chance.random() < 0.4 else []
        body = [f"R{index}: PUSH BC", *(f"CALL R{each}" for each in called), ".out: POP BC"]
        source += [*body, f"JP R{tail[0]}" if tail else "RET"]
        own.append(PUSH + CALL * len(called) + POP + RET)
        callees.append(called + tail)
    calls, inclusive = [1] + [0] * (count - 1), own[:]
    for index in range(count):
        for callee in callees[index]:
            calls[callee] += calls[index]
    for index in reversed(range(count)):
        inclusive[index] += sum(inclusive[callee] for callee in callees[index])
    assert profile(" / ".join(source)) == {
        f"R{index}": (n, n * own[index], n * inclusive[index]) for index, n in enumerate(calls) if n
    }


@pytest.mark.parametrize("count", [20, pytest.param(1500, marks=pytest.mark.slow)])
def test_wild_code_keeps_the_accounts_straight(count):
    chance = random.Random(count)
    shapes = ["CALL L{}", "CALL NZ,L{}", "JP L{}", "JP C,L{}", "LD HL,L{}", "JP (HL)", "PUSH HL"]
    shapes += ["POP HL", "RET", "RET Z", "INC SP", "LD SP,0FFFFH", "DEC A", "CALL 0CH", "JP 0CH"]
    for _ in range(count):
        lines = [f"L{n}: {chance.choice(shapes).format(chance.randrange(20))}" for n in range(20)]
        machine, symbols = loaded(" / ".join(lines))
        with Profiler(machine, symbols) as profiler, suppress(Crash, TimeLimit):
            machine.deadline = monotonic() + 0.01
            machine.call(ORIGIN)
        rows = profiler.routines()
        assert sum(row.own_ticks for row in rows) == machine.cpu.ticks, lines
        assert all(0 <= row.own_ticks <= row.inclusive_ticks <= profiler.ticks for row in rows), (
            lines
        )
