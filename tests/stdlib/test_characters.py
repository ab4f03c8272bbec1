"""Sums with a character table, on arbitrary tables and polynomials, against Python."""

import random
from math import gcd, prod

import pytest

from minibasic.library import formats
from tests.programs.dirichlet import cyclotomic, divide, primes_of
from tests.stdlib.harness import set_up

TABLE, SCRATCH, CELLS = 0x3000, 0x4000, 0x5000
PLAN, EXPONENT, ROOT = (formats.register_address(number) for number in range(3))
NO_VALUE = 0x8000


def words(values):
    return b"".join(value.to_bytes(2, "little") for value in values)


def store(z, address, data):
    z.cpu.memory[address : address + len(data)] = data


def phi(d):
    return len(cyclotomic(d)) - 1


def store_plan(z, d, head=(0,) * 11):
    divisors = [(d, 0)]
    for q in primes_of(d):
        divisors += [(s // q, sign ^ 0x8000) for s, sign in divisors]
    store(z, PLAN, words([*head, d, phi(d), SCRATCH, *map(sum, divisors), 0]))


def components(e, d):
    return divide([0] * e + [1] + [0] * d, cyclotomic(d))[1]


@pytest.mark.parametrize("p", [3, 257])
def test_a_cell_holds_a_number_and_no_more(p):
    z = set_up(p, 5)
    number, size = formats.Padic(p, p**3 + 2, -7, 4), len(formats.hensel_bytes(0, p, 5)) + 3
    store(z, CELLS - 1, b"\xaa" * (size + 2))
    store(z, formats.NUMBER, words([CELLS]))
    store(z, PLAN, formats.padic_bytes(number))
    store(z, ROOT, bytes(formats.REGISTER_SIZE))
    z.cpu.hl, z.cpu.de = PLAN, ROOT
    z.run("PUTCELL")
    z.run("GETCELL")
    assert formats.read_padic(z.cpu.memory, ROOT) == number
    assert z.cpu.memory[CELLS - 1] == z.cpu.memory[CELLS + size] == 0xAA


def check_powers(d, exponents):
    z = set_up(2)
    store_plan(z, d)
    for e in exponents:
        z.cpu.memory[SCRATCH + d] = 0xAA
        z.cpu.hl, z.cpu.bc = PLAN, e
        z.run("ZPOWER")
        address = int.from_bytes(z.cpu.memory[formats.NUMBER :][:2], "little")
        found = memoryview(z.cpu.memory[address : address + phi(d)]).cast("b")
        assert found.tolist() == components(e, d), (d, e)
        assert z.cpu.memory[SCRATCH + d] == 0xAA


@pytest.mark.parametrize("d", [1, 2, 3, 4, 6, 9, 12, 30])
def test_every_power_of_a_root_of_unity(d):
    check_powers(d, range(d))


@pytest.mark.parametrize("d", [105, 491, 996])
def test_powers_of_high_order(d):
    check_powers(d, [phi(d) - 1, phi(d), d - 1])


@pytest.mark.slow
def test_powers_of_every_order():
    for d in range(2, 2000):
        check_powers(d, random.Random(d).sample(range(d), 2))


class Sum:
    """A random sum, laid out in the library's memory."""

    def __init__(self, p, m, modulus, multiplier, *, in_zp, signed=False):
        rng = random.Random(p * modulus + m)
        self.z, self.size, self.order = set_up(p, m), p**m, 15
        self.table = [
            rng.randrange(self.order) if gcd(a, modulus) == 1 else NO_VALUE for a in range(modulus)
        ]
        self.multiplier, self.wanted = multiplier, range(1) if in_zp else range(2, 7)
        self.root = rng.randrange(self.size) if in_zp else None
        self.stride = len(formats.hensel_bytes(0, p, m)) + 3
        degree = rng.randrange(4)
        self.coefficients, self.sums, self.results = (
            [rng.randrange(self.size) for _ in range(count)]
            for count in (degree + 1, degree + 2, len(self.wanted))
        )
        for index, value in enumerate(self.coefficients + self.sums + self.results):
            store(self.z, self.cell(index), formats.hensel_bytes(value, p, m))
        store(self.z, TABLE, words(self.table))
        store(self.z, ROOT, formats.hensel_bytes(self.root or 0, p, m))
        cells = map(self.cell, [degree, 2 * degree + 2, 2 * degree + 3])
        head = [modulus, TABLE, multiplier, signed, degree, *cells, ROOT * in_zp]
        store_plan(self.z, self.order, [*head, self.wanted.start, len(self.wanted)])

    def cell(self, index):
        return CELLS + self.stride * index

    def run(self, name, k):
        """The sums and the results that the routine leaves."""
        store(self.z, EXPONENT, formats.grand_bytes(k))
        self.z.cpu.hl, self.z.cpu.bc = PLAN, EXPONENT
        self.z.run(name)
        first = len(self.coefficients)
        indices = range(first, first + len(self.sums) + len(self.results))
        found = [formats.read_hensel(self.z.cpu.memory, self.cell(index)) for index in indices]
        return found[: len(self.sums)], found[len(self.sums) :]

    def expected(self, term):
        totals = self.results
        for t in range(len(self.table) // 2 + 1):
            e = self.table[self.multiplier * t % len(self.table)]
            if e != NO_VALUE:
                value = components(e, self.order) if self.root is None else [self.root**e]
                pairs = zip(totals, self.wanted, strict=True)
                totals = [(total + value[i] * term(t)) % self.size for total, i in pairs]
        return totals


@pytest.mark.parametrize("in_zp", [True, False])
@pytest.mark.parametrize(
    ("p", "m", "modulus", "multiplier", "k", "signed"),
    [(2, 9, 28, 1, 10**9 + 1, True), (3, 4, 45, 1, -5, False), (7, 3, 1, 1, 0, False),
     (5, 2, 2, 5, 0, False), (3, 2, 630, 1, 3, False), (65521, 2, 97, 65521, 0, False)],
)  # fmt: skip
def test_chisum(p, m, modulus, multiplier, k, signed, in_zp):
    case = Sum(p, m, modulus, multiplier, in_zp=in_zp, signed=signed)

    def term(t):
        polynomial = sum(c * t**j for j, c in enumerate(case.coefficients))
        return prod([-1 if signed and t % 4 == 3 else 1, pow(t, k, case.size), polynomial])

    assert case.run("CHISUM", k) == (case.sums, case.expected(term))


@pytest.mark.parametrize("in_zp", [True, False])
@pytest.mark.parametrize(
    ("p", "m", "modulus", "k"),
    [(2, 9, 21, 1000), (3, 4, 20, -3), (37, 3, 1, 10**20), (37, 2, 2, 5), (263, 2, 11, 9)],
)
def test_chirun(p, m, modulus, k, in_zp):
    q = 4 if p == 2 else p
    case = Sum(p, m, modulus, q, in_zp=in_zp)

    def sums_to(last):
        top, size = k + len(case.coefficients), case.size
        return [
            (start + sum(pow(b, top - j, size) for b in range(1, last + 1))) % size
            for j, start in enumerate(case.sums)
        ]

    def term(t):
        sums = sums_to(q * t // modulus)
        return sum(c * sums[j + 1] * t**j for j, c in enumerate(case.coefficients))

    assert case.run("CHIRUN", k) == (sums_to(p // 2), case.expected(term))
