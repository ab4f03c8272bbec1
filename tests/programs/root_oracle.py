"""The roots in Z_p of a polynomial, in exact arithmetic. Coefficients run from the constant up."""

from fractions import Fraction
from math import comb, gcd, lcm

from minibasic.library.formats import Padic


def product(*factors):
    result = [1]
    for factor in factors:
        terms = [0] * (len(result) + len(factor) - 1)
        for i, a in enumerate(result):
            for j, b in enumerate(factor):
                terms[i + j] += a * b
        result = terms
    return result


def _divide(a, b):
    remainder, quotient = [Fraction(c) for c in a], []
    while len(remainder) >= len(b):
        quotient.insert(0, remainder[-1] / b[-1])
        for i, c in enumerate(reversed(b), 1):
            remainder[-i] -= quotient[0] * c
        remainder.pop()
    while remainder and not remainder[-1]:
        remainder.pop()
    return quotient, remainder


def _derivative(f):
    return [i * c for i, c in enumerate(f)][1:]


def _squarefree(f):
    a, b = f, _derivative(f)
    while b:
        a, b = b, _divide(a, b)[1]
    part = _divide(f, a)[0]
    denominator = lcm(*(c.denominator for c in part))
    return [int(c * denominator) for c in part]


def _value(f, x):
    return sum(c * x**i for i, c in enumerate(f))


def _roots(f, p, m):
    content = gcd(*f)
    f = [c // content for c in f]
    slope, reduced = _derivative(f), [c % p for c in f]
    for a in range(p):
        if _value(reduced, a) % p:
            continue
        if _value(slope, a) % p:
            inverse, x = pow(_value(slope, a), -1, p), a
            for _ in range(m):
                x = (x - _value(f, x) * inverse) % p**m
            yield x
        else:
            closer = [
                p**j * sum(comb(i, j) * c * a ** (i - j) for i, c in enumerate(f) if i >= j)
                for j in range(len(f))
            ]
            yield from ((a + p * x) % p**m for x in _roots(closer, p, m))


def shown(residues, p, m):
    """The program's last lines, for roots with these residues mod p^m."""
    return [f"X = {Padic(p, x, 0, m)}" for x in sorted(residues)] or ["X = NONE"]


def root_lines(f, p, m):
    return shown(_roots(_squarefree(f), p, m), p, m)
