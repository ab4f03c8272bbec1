"""POLROOT and SQTABLE, against Python's integers."""

import random

import pytest

from minibasic.library import formats
from tests.stdlib.harness import EDGE_PRIMES, set_up


@pytest.mark.parametrize("p", EDGE_PRIMES)
def test_polroot_gives_the_greatest_root_below_n(p):
    rng = random.Random(p)
    for m in [1, 2, 3, 7, formats.most_digits(p)] * 3:
        below = rng.choice([0, min(p, 40), rng.randint(0, min(p, 300))])
        root = rng.randrange(max(below, 1))
        digits = [rng.choice([0, p - 1, rng.randrange(p)]) for _ in range(m)]
        if rng.random() < 0.7:
            digits[0] = -sum(c * root**i for i, c in enumerate(digits) if i) % p
        roots = [x for x in range(below) if sum(c * x**i for i, c in enumerate(digits)) % p == 0]
        hensel = sum(c * p**i for i, c in enumerate(digits))
        assert set_up(p, m).polroot(hensel, below) == max(roots, default=-1)


def test_polroot_reaches_the_top_of_a_word():
    p = 65521
    assert set_up(p, 3).polroot(p - 4 + p * p, p) == p - 2


@pytest.mark.parametrize("n", [2, 3, 16, 255, 256, 729, 5040, 32767])
def test_sqtable_marks_and_counts_the_squares(n):
    z, table = set_up(2), 0x1800
    z.cpu.memory[table : table + n + 1] = b"\xff" * (n + 1)
    z.cpu.memory[formats.NUMBER : formats.NUMBER + 4] = n.to_bytes(4, "little")
    z.cpu.de = table
    z.run("SQTABLE")
    squares = {x * x % n for x in range(n)}
    assert list(z.cpu.memory[table : table + n + 1]) == [*(i in squares for i in range(n)), 0xFF]
    assert z.cpu.memory[formats.NUMBER : formats.NUMBER + 4] == len(squares).to_bytes(4, "little")
