"""Characters, B(k,chi) and L_p(s,chi) from their definitions, in Python's integers.

The sum is Washington's (Cyclotomic Fields, theorem 5.11), term by term over a < lcm(N, p).
"""

from fractions import Fraction
from functools import cache
from itertools import count
from math import comb, gcd, lcm

from minibasic.library.formats import Padic


def valuation(x, p):
    return next(v for v in count() if x % p ** (v + 1))


def primes_of(n):
    return [q for q in range(2, n + 1) if n % q == 0 and all(q % r for r in range(2, q))]


def least_root(p):
    order = p * (p - 1)
    factors = [p, *primes_of(p - 1)]
    return next(g for g in count(2) if all(pow(g, order // q, p * p) != 1 for q in factors))


def teichmuller(a, p, m):
    return (0, 1, 0, -1)[a % 4] % 2**m if p == 2 else pow(a, p ** (m - 1), p**m)


def _logarithms(q, e):
    """Each unit mod q^e on Conrey's generators, and their orders."""
    size = q**e
    if q == 2:
        half = max(size // 4, 1)
        pairs = {(-1) ** s * pow(5, i, size) % size: (s, i) for s in (1, 0) for i in range(half)}
        return pairs, (2, half)
    g, phi = least_root(q), size - size // q
    return {pow(g, i, size): (i,) for i in range(phi)}, (phi,)


@cache
def conrey(modulus, index):
    """The order d, and for each unit a from 1 to N the e with chi(a) = exp(2 pi i e/d)."""
    turns = {a: Fraction(0) for a in range(1, modulus + 1) if gcd(a, modulus) == 1}
    for q in primes_of(modulus):
        e = valuation(modulus, q)
        logs, orders = _logarithms(q, e)
        for a in turns:
            pairs = zip(logs[index % q**e], logs[a % q**e], orders, strict=True)
            turns[a] += sum(Fraction(x * y, order) for x, y, order in pairs)
    d = lcm(*(turn.denominator for turn in turns.values()))
    return d, {a: int(turn * d) % d for a, turn in turns.items()}


def divide(dividend, monic):
    """The quotient and remainder of two polynomials, lowest coefficient first."""
    rest, degree = list(dividend), len(monic) - 1
    terms = [(i, c) for i, c in enumerate(monic[:-1]) if c]
    for top in reversed(range(degree, len(rest))):
        for i, c in terms if rest[top] else ():
            rest[top - degree + i] -= c * rest[top]
    return rest[degree:], rest[:degree]


@cache
def cyclotomic(d):
    polynomial = [-1, *[0] * (d - 1), 1]
    for divisor in range(1, d):
        if d % divisor == 0:
            polynomial = divide(polynomial, cyclotomic(divisor))[0]
    return polynomial


def root_of_unity(d, p, m):
    """What exp(2 pi i/d) is in Z_p, or None."""
    if d <= 2:
        return -1
    return None if (p - 1) % d else pow(teichmuller(least_root(p), p, m), (p - 1) // d, p**m)


@cache
def bernoulli(k):
    earlier = sum(comb(k + 1, j) * bernoulli(j) for j in range(k))
    return -Fraction(earlier, k + 1) if k else Fraction(1)


def _expansions(p, m, label, shift, terms):
    """The printed values of the sum of chi(a) x / p^shift, over the pairs (a, x)."""
    d, exponents = conrey(*label)
    size, sums = p ** (m + shift), [0] * d
    for a, term in terms:
        if gcd(a, label[0]) == 1:
            sums[exponents[(a - 1) % label[0] + 1]] += term
    root = root_of_unity(d, p, m + shift)
    if root is None:
        values = divide(sums, cyclotomic(d))[1]
    else:
        values = [sum(total * pow(root, e, size) for e, total in enumerate(sums))]
    return [str(Padic(p, value % size, -shift, m + shift)) for value in values]


def _bernoulli_terms(p, m, k, length, divisor, exact):
    """A shift, and each a up to F = length with p^shift F^(k-1) B_k(a/F) / divisor."""
    shift = valuation(p * length * divisor, p)
    size, degree = p ** (m + shift), k if exact else m + shift
    weight, weights, terms = Fraction(p**shift, length * divisor), [], []
    for j in range(degree + 1):
        exactly = weight * bernoulli(j)
        weights.append(exactly.numerator * pow(exactly.denominator, -1, size) % size)
        weight *= Fraction((k - j) * length, j + 1)
    for a in range(1, length + 1):
        if exact or a % p:
            polynomial = 0
            for each in weights:
                polynomial = (polynomial * a + each) % size
            terms.append((a, polynomial * pow(a, k - degree, size)))
    return shift, terms


def genbern(p, m, k, modulus, index):
    exact = k < 100
    length = modulus if exact else lcm(modulus, p)
    return _expansions(p, m, (modulus, index), *_bernoulli_terms(p, m, k, length, 1, exact))


def lfunction(p, m, s, modulus, index):
    k = 1 - s or p ** (m + valuation(modulus, p) + 4)  # s = 1 by continuity
    shift, terms = _bernoulli_terms(p, m, k, lcm(modulus, 4 if p == 2 else p), -k, exact=False)
    period = 4 if p == 2 else p
    twists = [
        pow(teichmuller(a, p, m + shift), -k % max(p - 1, 2), p ** (m + shift))
        for a in range(period)
    ]
    twisted = [(a, term * twists[a % period]) for a, term in terms]
    return _expansions(p, m, (modulus, index), shift, twisted)
