"""Bernoulli numbers by routes that share nothing with the library's."""

from fractions import Fraction
from functools import cache
from math import comb, isqrt


def is_prime(n):
    return n > 1 and all(n % d for d in range(2, isqrt(n) + 1))


@cache
def _tangent_numbers(count):
    """T(1), T(3), .. by Brent and Harvey's recurrence."""
    row = [1] * count
    for i in range(1, count):
        row[i] = i * row[i - 1]
    for k in range(1, count):
        for j in range(k, count):
            row[j] = (j - k) * row[j - 1] + (j - k + 2) * row[j]
    return row


def exact(k):
    """B(k) as a fraction."""
    if k < 2 or k % 2:
        return {0: Fraction(1), 1: Fraction(-1, 2)}.get(k, Fraction(0))
    tangent = _tangent_numbers(1 << (k // 2).bit_length())[k // 2 - 1]
    return Fraction(-((-1) ** (k // 2)) * k * tangent, 2**k * (2**k - 1))


def reduced(fraction, modulus):
    return fraction.numerator * pow(fraction.denominator, -1, modulus) % modulus


def irregular_indices(p):
    return [k for k in range(2, p - 2, 2) if exact(k).numerator % p == 0]


def modulo(p, m, k):
    """B(k) mod p^m, for an odd p and an even k above m+1 that p-1 does not divide.

    Washington, Cyclotomic Fields, theorem 5.11.
    """
    modulus = p ** (m + 1)
    terms = [reduced(comb(k, j) * exact(j) * p**j, modulus) for j in range(m + 2)]
    total = sum(c * pow(a, k - j, modulus) for a in range(1, p) for j, c in enumerate(terms))
    return total % modulus // p
