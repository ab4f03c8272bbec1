"""Seeded random programs, translated and interpreted, must leave exactly the same machine."""

import random
from itertools import product

import pytest

from machine import Z80, Stop
from machine.z80.table import instructions
from tests.machine.z80.harness import randomise_registers, restore, snapshot

ORIGIN = 0x8000
HOOKED = range(0x9000, 0x9010)
BRANCHES = ("JP", "JR", "DJNZ", "CALL", "RET", "RETI", "RETN", "RST", "HALT")
PLAIN = [each for each in instructions() if each.mnemonic not in BRANCHES]
COMMON = [each for each in PLAIN if not each.prefix and not each.is_unusual]
POINTER_LOADS = (b"\x01", b"\x11", b"\x21", b"\xdd\x21", b"\xfd\x21")


class RandomProgram:
    """Loops, skips, calls and jumps into the middle of things, around any instructions at all."""

    def __init__(self, rng):
        self.rng = rng
        self.code = bytearray(3)
        self.starts = []
        self.routines = []
        for _ in range(4):
            entry = self.here
            self.body(rng.randrange(1, 6), depth=1)
            self.emit(rng.choice([b"\xc9"] * 4 + [b"\xe3\x23\xe3\xc9\x00", b"\xe1\xe9"]))
            self.routines.append(entry)
        self.code[:3] = b"\xc3" + word(self.here)
        self.emit(b"\x31" + word(rng.choice([0xF000] * 5 + [0, 1, HOOKED.stop + 2])))
        self.body(12, depth=0)
        self.emit(b"\xc3" + word(ORIGIN))

    @property
    def here(self):
        return ORIGIN + len(self.code)

    def emit(self, code):
        self.starts.append(self.here)
        self.code += code

    def address(self):
        rng = self.rng
        places = [0xA000] * 12 + [HOOKED.start, 0xFFFE, rng.choice(self.starts or [0])]
        return (rng.choice(places) + rng.randrange(3)) & 0xFFFF

    def instruction(self):
        rng = self.rng
        encoding = rng.choice(rng.choice((COMMON, COMMON, PLAIN))).encoding
        slots = {"nn": word(self.address()), "n": rng.randbytes(1), "d": rng.randbytes(1)}
        self.emit(b"".join(slots.get(part) or bytes([part]) for part in encoding))

    def body(self, length, depth):
        rng = self.rng
        for _ in range(length):
            kind, condition = rng.randrange(16), rng.randrange(8) << 3
            if kind < 2:
                self.emit(bytes([0x20 | condition & 0x18, 0]))
                after = len(self.code)
                self.body(rng.randrange(1, 4), depth=2)
                self.code[after - 1] = len(self.code) - after
            elif kind == 2 and depth < 2:
                self.emit(bytes([0x06, rng.randrange(1, 6)]))
                top = self.here
                self.emit(b"\xc5")
                self.body(rng.randrange(1, 4), depth + 1)
                self.emit(bytes([0xC1, 0x10, (top - self.here - 3) & 0xFF]))
            elif kind < 5 and self.routines:
                self.emit(bytes([rng.choice((0xCD, 0xC4 | condition))]))
                self.code += word(rng.choice(self.routines))
            elif kind == 5 and self.starts and rng.random() < 0.4:
                self.emit(bytes([0xC2 | condition]) + word(rng.choice(self.starts)))
            elif kind == 6:
                self.emit(rng.choice(POINTER_LOADS) + word(self.address()))
            elif kind == 8 and depth < 2:
                self.emit(bytes([0x06, rng.randrange(1, 12)]))
                top = self.here
                self.body(rng.randrange(1, 3), depth=2)
                self.emit(bytes([0x10, (top - self.here - 2) & 0xFF]))
            elif kind == 7 and depth == 1 and not self.routines:
                self.emit(bytes([0xC0 | condition]))
            else:
                self.instruction()


def word(number):
    return number.to_bytes(2, "little")


def wired(jit, cache=False):
    """A Z80 with ROM and ports, and the log of what they saw."""
    cpu, log = Z80(jit=jit, cache=cache), []

    def rom(address, old_value):
        log.append((cpu.ticks, address, cpu.memory[address]))
        cpu.memory[address] = old_value

    cpu.hook_writes(HOOKED, rom)
    cpu.read_port = lambda port: (port ^ cpu.ticks) & 0xFF
    cpu.write_port = lambda port, value: log.append((cpu.ticks, port, value))
    return cpu, log


def compare_tiers(seed, jit=True, cache=False, longest=4000):
    """One Z80 runs as fast as it can. The other is never given long enough to join anything."""
    rng = random.Random(seed)
    program = RandomProgram(rng)
    (fast, fast_log), (slow, slow_log) = wired(jit, cache), wired(jit=False)
    # A program that strays meets RST 0, which starts it again.
    fast.memory[:] = b"\xc3" + word(ORIGIN) + b"\xc7" * 0xFFFD
    fast.memory[0x9F00:0xA100] = rng.randbytes(0x200)
    for _ in range(12):
        if rng.random() < 0.7 or not fast.ticks:
            fast.memory[ORIGIN : program.here] = program.code
        if rng.random() < 0.2:
            fast.memory[rng.randrange(ORIGIN, program.here)] = rng.randrange(256)
        randomise_registers(fast, rng)
        fast.pc = ORIGIN
        restore(slow, snapshot(fast))
        fast.breakpoints = slow.breakpoints = set(rng.sample(program.starts, rng.random() < 0.1))
        for _ in range(2):
            stop = fast.run(rng.randrange(1, longest))
            while (last := slow.run(min(fast.ticks - slow.ticks, 2000))) is Stop.TICKS:
                if slow.ticks >= fast.ticks:
                    break
            assert last is stop, seed
            assert snapshot(fast)[0] == snapshot(slow)[0], seed
            assert fast.memory == slow.memory, seed
            assert fast_log == slow_log, seed
            if stop is Stop.HALT:
                break
    return fast.ticks


@pytest.mark.usefixtures("eager")
@pytest.mark.parametrize(
    "seeds", [range(20), pytest.param(range(20, 1000), marks=pytest.mark.slow)]
)
def test_random_programs(seeds, translated_ticks):
    ticks = sum(map(compare_tiers, seeds))
    assert sum(translated_ticks) > ticks / 4


@pytest.mark.slow
@pytest.mark.usefixtures("eager")
def test_random_programs_from_the_archive(tmp_path, monkeypatch, modules):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    compiled = [0, 0]
    for seed, turn in product(range(1000, 1150), range(2)):
        modules.clear()
        compare_tiers(seed, cache=True)
        compiled[turn] += sum(map(len, modules))
    assert compiled[1] < compiled[0] / 2


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 300), marks=pytest.mark.slow)])
def test_random_programs_in_stretches(seeds, eager_stretches):
    for seed in seeds:
        compare_tiers(seed, jit=False, longest=10_000)
    assert len(eager_stretches) > 10 * len(seeds)
