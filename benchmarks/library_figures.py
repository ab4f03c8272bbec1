"""The library's bytes and T-states beside Joly's: python -m benchmarks.library_figures

His times are for a 2 MHz MZ-80K, so they are given here as T-states too.
"""

import random
from collections.abc import Iterator
from typing import NamedTuple

from machine.z80.table import decode
from minibasic import Session
from minibasic.library.build import library
from minibasic.library.calls import Library

HERTZ = 2_000_000
K_12 = 4_841_789_050_865_438_960
JOLY_S_LIST = (
    *("MULTSC", "REDSC", "ADDHE", "SUBHE", "MULTMX", "MULTHE"),
    *("INVHE", "EXPHE", "TEICH", "LEHMER", "TABULATE"),
)
# Where the byte-wide arithmetic hands over to what Joly does not count: 16-bit scalars,
# packed digits and arithmetic on grand-entiers.
BEYOND_HIS_LIST = (
    *("ADD_WIDE", "SUBTRACT_WIDE", "SCALE_WIDE", "SCALE_BY_WORD", "MULTIPLY_WIDE", "SQUARE_WIDE"),
    *("RAISE_PACKED", "GWORD", "GSUB", "REDEXP", "PLAN_SERIES", "WIDE_POWER"),
)
# Reached only through a register or by way of RAISE_PACKED.
_HIDDEN_ENTRIES = ("RAISE",)
_JUMPS = ("JP", "JR", "DJNZ", "CALL")


class Figure(NamedTuple):
    measure: str
    ours: int
    joly: int | None = None


def arithmetic_bytes() -> int:
    """All the code that his list can reach with byte scalars, helpers and table set-up included."""
    return len(_reached(JOLY_S_LIST + _HIDDEN_ENTRIES, BEYOND_HIS_LIST))


def routine_bytes() -> list[Figure]:
    """Each routine with its helpers, but without the other routines that it calls."""
    his = {"MULTSC": 13, "REDSC": 21, "MULTMX": 42, "MULTHE": 80, "EXPHE": 98, "LEHMER": 151}
    routines = (*JOLY_S_LIST, "SQRHE")
    figures = []
    for name in routines:
        others = tuple(other for other in routines if other != name)
        entries = (name, *_HIDDEN_ENTRIES) if name == "EXPHE" else (name,)
        figures.append(
            Figure(name, len(_reached(entries, others + BEYOND_HIS_LIST)), his.get(name))
        )
    return [*figures, Figure("All of these", arithmetic_bytes(), 1536)]


def routine_ticks() -> list[Figure]:
    """T-states from a routine's first instruction to its RET, averaged over random operands."""
    rng, z, wide = random.Random(1982), Library(37, 32), Library(65521, 16)

    def mean(on: Library, name: str, *bounds: int) -> int:
        return sum(_ticks(on, name, *(rng.randrange(n) for n in bounds)) for _ in range(20)) // 20

    hensel = 37**32
    return [
        Figure("MULTSC", mean(z, "MULTSC", 37, 37, 37), 330),
        Figure("REDSC", mean(z, "REDSC", 37 * 37), 330),
        Figure("MULTSW (MULTSC on 16 bits)", mean(wide, "MULTSW", 65521, 65521, 65521), 1400),
        Figure("ADDHE", mean(z, "ADDHE", hensel, hensel)),
        Figure("SUBHE", mean(z, "SUBHE", hensel, hensel)),
        Figure("MULTMX", mean(z, "MULTMX", 37, hensel)),
        Figure("MULTHE", mean(z, "MULTHE", hensel, hensel)),
        Figure("SQRHE", mean(z, "SQRHE", hensel)),
        Figure("INVHE", _ticks(z, "INVHE", 6)),
        Figure("EXPHE, example 1", _ticks(z, "EXPHE", 31, 1_823_540 - 33), 3 * HERTZ),
        Figure("LEHMER, example 1", _ticks(z, "LEHMER", 1_823_540, 16), 22 * HERTZ),
        Figure("LEHMER, example 2", _ticks(Library(37, 12), "LEHMER", K_12, 6), 9 * HERTZ),
    ]


def example_ticks() -> list[Figure]:
    """All the machine code that the program `lehmer` runs, set-up and conversions included."""
    figures = []
    for answers, seconds in [((37, 32, 1_823_540), 22), ((37, 12, K_12), 9)]:
        session = Session()
        session.run("lehmer", answers)
        call = " ".join(map(str, ("lehmer", *answers)))
        figures.append(Figure(call, session.machine.cpu.ticks, seconds * HERTZ))
    return figures


def _ticks(on: Library, name: str, *operands: int) -> int:
    on.call(name, *operands)
    return on.ticks


def _reached(entries: tuple[str, ...], stops: tuple[str, ...]) -> set[int]:
    """The address of every byte of code that can run from `entries` without entering `stops`."""
    origin, code, symbols = library()
    memory = bytes(origin) + code
    reached: set[int] = set()
    barred = {symbols[name] for name in stops}
    waiting = [symbols[name] for name in entries]
    while waiting:
        address = waiting.pop()
        if address not in reached | barred:
            reached.update(range(address, address + decode(memory, address).length))
            waiting.extend(_successors(memory, address))
    return reached


def _successors(memory: bytes, address: int) -> Iterator[int]:
    instruction = decode(memory, address)
    end, operands = address + instruction.length, instruction.operands
    if instruction.mnemonic in _JUMPS and operands[-1] == "nn":
        yield int.from_bytes(memory[end - 2 : end], "little")
    elif instruction.mnemonic in _JUMPS and operands[-1] == "e":
        yield end + int.from_bytes(memory[end - 1 : end], signed=True)
    leaves = instruction.text == "RET" or (
        instruction.mnemonic in ("JP", "JR") and not operands[1:]
    )
    if not leaves:
        yield end


def main() -> None:
    tables = {"Bytes": routine_bytes(), "T-states": routine_ticks() + example_ticks()}
    for title, figures in tables.items():
        print(f"| {title} | Here | Joly |\n|---|--:|--:|")
        for measure, ours, joly in figures:
            print(f"| {measure} | {ours:,} | {f'{joly:,}' if joly else ''} |")
        print()


if __name__ == "__main__":
    main()
