"""Where translated code finds things in WebAssembly's memory. The Z80's own comes first."""

from collections.abc import Mapping

from machine.z80.flags import XY, C, H, N, P, S, Z
from machine.z80.registers import STORED
from machine.z80.values import ANY_BITS, Number, variable

# F is split into the groups that instructions change together, so that each can be dead alone.
FLAG_GROUPS = {"carry": C, "zero": Z, "sign_parity": S | P, "other_flags": H | N | XY}
PLAIN_REGISTERS = tuple(name for name in STORED if name not in ("f", "r", "pc", "halted"))
VARIABLES = {
    name: variable(name, bits)
    for name, bits in (
        *((name, STORED[name]) for name in PLAIN_REGISTERS),
        *FLAG_GROUPS.items(),
        ("clock", ANY_BITS),
    )
}
# These live in the host's registers while a unit runs. The rest are seldom read, and stay put.
IN_LOCALS = frozenset(("a", "b", "c", "de", "hl", "ix", "iy", "sp", "carry", "clock"))

# The clock counts T-states up to EXPIRED in its low bits, and R in its top seven.
EXPIRED = 1 << 24
R_SHIFT = 25

# What a unit returns, if not simply the next PC.
INTERPRET = 0x10000  # added to the PC of an instruction that must be interpreted
ABANDONED = 0x20000  # it came to a guarded store, and only the clock is of any worth
STALE = 0x20001  # from the dispatcher: the memory lacks some baked byte

MIRROR = 0x10000  # a copy of address 0, for the word at FFFFh
FIRST_SLOT = 0x10100  # where the next module is to put its units
BAKED_FROM, BAKED_TO = 0x10104, 0x10108

# A run ends where a unit starts once the clock has any bit of "due". One that is ABANDONED
# leaves the address that was "blocked", and the unit's "reach".
CELL_NAMES = (*VARIABLES, "pc", "due", "blocked", "reach")
CELLS = 0x10400  # 32 bits each
CELL = {name: CELLS + 4 * position for position, name in enumerate(CELL_NAMES)}

GUARDS = 0x10800  # a byte for each address and the mirror: not 0 if a store there is unusual
MASKS = 0x21000  # a byte for each address: FFh if it is baked
BAKED = 0x31000  # the baked bytes, with 0 between them
ENTRIES = 0x41000  # 16 bits for all that a unit can return: the next unit's slot, or 0
SLOT = f"(i32.load16_u offset={ENTRIES} (i32.shl (local.get $pc) (i32.const 1)))"  # for $pc
SLOTS = 0x4000
PAGES = 9


def load_cell(name: str) -> str:
    return f"(i32.load (i32.const {CELL[name]}))"


def packed_flags(variables: Mapping[str, Number]) -> Number:
    flags: Number = 0
    for name in FLAG_GROUPS:
        flags = flags | variables[name]
    return flags
