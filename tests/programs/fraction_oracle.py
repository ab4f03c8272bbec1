"""Rationals in Qp by Python's fractions and integers."""

from fractions import Fraction

PRIMES = [2, 2, 3, 5, 7, 11, 37, 251, 257, 65521]


def value_of(name, lines):
    """What follows the last `=` in the last line about `name`."""
    return [line for line in lines if line.startswith(f"{name} = ")][-1].rpartition("= ")[2]


def valuation(x, p):
    x, v = Fraction(x), 0
    while x.numerator % p == 0:
        x, v = x / p, v + 1
    while x.denominator % p == 0:
        x, v = x * p, v - 1
    return v


def unit(x, p):
    return x / Fraction(p) ** valuation(x, p)


def residue(x, modulus):
    return x.numerator * pow(x.denominator, -1, modulus) % modulus


def digits(n, p, count):
    return [n // p**i % p for i in range(count)]


def series(n, v, p, m):
    """n * p^v + O(p^m) as PARI prints it."""

    def power(i):
        return str(p) if i == 1 else f"{p}^{i}"

    terms = [
        str(d) if i == 0 else power(i) if d == 1 else f"{d}*{power(i)}"
        for i, d in enumerate(digits(n, p, m - v), v)
        if d
    ]
    return " + ".join([*terms, f"O({power(m)})"])


def random_rational(rng, p, size):
    """Not zero, with parts of up to `size` digits before a power of p joins them."""
    top, bottom = (rng.randint(1, 10 ** rng.randint(0, size)) for _ in range(2))
    return rng.choice([1, -1]) * Fraction(top, bottom) * Fraction(p) ** rng.randint(-3, 3)
