"""The library for tests: every call is also held to its routine's Uses line."""

import random
from functools import cache

from minibasic.library.calls import Library
from minibasic.library.contracts import contracts

REGISTERS = ["a", "f", "b", "c", "d", "e", "h", "l", "ix", "iy", "af_", "bc_", "de_", "hl_"]
SPARE = ["ix", "iy", "af_", "bc_", "de_", "hl_"]
# Both ends of both widths, and a prime on each side of 128 and of 32768.
EDGE_PRIMES = [2, 3, 37, 131, 251, 257, 32771, 65521]


def may_change(uses):
    names = set()
    for word in uses:
        name = word.lower().replace("'", "_")
        names |= {name} if name in REGISTERS else set(name)
    return names


class Checked(Library):
    def __init__(self, p, m):
        self.noise = random.Random(p)
        super().__init__(p, m)
        self.tick_limit = 2_000_000_000

    def run(self, name):
        cpu = self.cpu
        for spare in SPARE:
            setattr(cpu, spare, self.noise.randrange(0x10000))
        cpu.f = self.noise.randrange(256)
        kept = set(REGISTERS) - may_change(contracts()[name.upper()].uses)
        before, digits = {register: getattr(cpu, register) for register in kept}, self.m
        try:
            super().run(name)
        finally:
            if cpu.halted:
                assert {register: getattr(cpu, register) for register in kept} == before, name
                assert self.m == digits, f"{name} changed DIGITS"


@cache
def _machine():
    return Checked(2, 1)


def set_up(p, m=1):
    """The library at p and m. One machine serves all tests, so its code is translated once."""
    library = _machine()
    if library.p != p:
        library.choose(p, m)
    library.m = m
    return library


def samples(p, m, count):
    """Hensels: the extremes first, then random ones, some rich in extreme digits."""
    rng = random.Random(p * 1000 + m)
    values = [0, 1, p**m - 1, p ** (m - 1)]
    for _ in range(count):
        values.append(rng.randrange(p**m))
        values.append(sum(rng.choice([0, p - 1, rng.randrange(p)]) * p**i for i in range(m)))
    return values
