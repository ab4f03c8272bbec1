"""The Q routines against exact fractions, and against PARI's rules for precision."""

import itertools
import random
from fractions import Fraction

import pytest

from minibasic.library.formats import EXACT, LibraryError, Padic
from tests.stdlib.harness import set_up

M = 4
primes = pytest.mark.parametrize("p", [2, 251, 65521])


def value(x):
    return x.unit * Fraction(x.p) ** x.valuation if x.known else Fraction(0)


def top(x):
    return x.valuation + x.known


def rounded(exact, p, precision):
    """exact + O(p^precision)."""
    exact = Fraction(exact)
    if exact == 0:
        return Padic(p, 0, min(precision, EXACT), 0)
    valuation = 0
    while exact.numerator % p == 0:
        exact, valuation = exact / p, valuation + 1
    while exact.denominator % p == 0:
        exact, valuation = exact * p, valuation - 1
    if valuation >= precision:
        return Padic(p, 0, precision, 0)
    known = min(precision - valuation, M)
    unit = exact.numerator * pow(exact.denominator, -1, p**known) % p**known
    return Padic(p, unit, valuation, known)


def numbers(p):
    rng = random.Random(p)
    shapes = [(0, M), (0, 2), (-2, M), (1, 1), (3, 3), (260, M)]
    units = [Padic(p, rng.randrange(p ** (n - 1)) * p + 1, v, n) for v, n in shapes]
    return [*units, Padic(p, p**M - 1, 0, M), Padic(p, 0, 2, 0), Padic(p, 0, -1, 0)]


@primes
def test_the_four_operations(p):
    z = set_up(p, M)
    for x, y in itertools.product(numbers(p), repeat=2):
        common = min(top(x), top(y))
        assert z.qadd(x, y) == rounded(value(x) + value(y), p, common)
        assert z.qsub(x, y) == rounded(value(x) - value(y), p, common)
        known = min(x.known, y.known)
        assert z.qmul(x, y) == rounded(value(x) * value(y), p, x.valuation + y.valuation + known)
        if y.known:
            expected = rounded(value(x) / value(y), p, x.valuation - y.valuation + known)
            assert z.qdiv(x, y) == expected
        else:
            with pytest.raises(LibraryError):
                z.qdiv(x, y)


@primes
def test_one_operand(p):
    z = set_up(p, M)
    for x in numbers(p):
        assert z.qneg(x) == rounded(-value(x), p, top(x))
        assert z.qexact(x) == rounded(value(x), p, EXACT)
        for n in (-400, -1, 0, 2, 400):
            assert z.qup(x, n) == x._replace(valuation=x.valuation + n)
            assert z.qcut(x, n) == rounded(value(x), p, min(n, top(x)))
        for k in (1, 3, -2) if x.known else (1, 3):
            assert z.qpow(x, k) == rounded(value(x) ** k, p, k * x.valuation + x.known)
        assert z.qpow(x, 0) == Padic(p, 1, 0, M)


@primes
def test_conversions(p):
    z = set_up(p, M)
    for n in (0, 1, -1, p, -3 * p**9, 10**40):
        assert z.qint(n) == rounded(n, p, EXACT)
        assert z.qhen(n) == rounded(n, p, M)
    assert z.qval(-6 * p) == rounded(-6 * p, p, EXACT)
    for x in numbers(p):
        if 0 <= x.valuation < 9:
            assert z.gint(x) == value(x)
        if x.valuation >= 0:
            assert z.hfromq(x) == value(x) % p**M
        elif x.known:
            for name in ("GINT", "HFROMQ"):
                with pytest.raises(LibraryError):
                    z.call(name, x)


def test_zero_and_the_ends_of_the_range():
    z, zero = set_up(5, M), Padic(5, 0, EXACT, 0)
    assert z.qadd(0, 7) == z.qsub(7, 0) == z.qint(7)
    assert z.qmul(0, 0) == z.qmul(0, 25) == z.qadd(0, 0) == z.qpow(5, 10**30) == zero
    assert z.qpow(2, 10**30).unit == pow(2, 10**30, 5**M)
    for name, operands in [("QPOW", (5, -(10**30))), ("QPOW", (0, -1)), ("GINT", (5**400,))]:
        with pytest.raises(LibraryError):
            z.call(name, *operands)


def test_operands_longer_than_m_are_cut_to_it():
    z, long = set_up(5, M), Padic(5, 5**9 - 1, 0, 9)
    assert z.qmul(long, long) == Padic(5, 1, 0, M)
    assert z.qadd(long, long) == Padic(5, 5**M - 2, 0, M)
