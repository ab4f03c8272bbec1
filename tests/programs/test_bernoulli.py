"""The programs bernoulli and lehmer, against exact fractions, Python's integers and PARI/GP."""

import random
import shutil
import subprocess
from fractions import Fraction
from functools import cache
from math import comb

import pytest

from minibasic.library.formats import Padic
from tests.programs.harness import output, refusal, run, session

PRIMES = [2, 3, 5, 7, 11, 13, 17, 23, 29, 37, 59, 131, 251, 257]
# Washington, Cyclotomic Fields, theorem 5.11: a route that shares nothing with the program's.
GP_BERNOULLI = """
bern(p, m, k) = my(F = if (p == 2, 4, p), n = m + 8, \
  c = Polrev(vector(n, j, binomial(k, j - 1) * bernfrac(j - 1)))); \
  sum(a = 1, F, if (a % p, (a + O(p^n))^k * subst(c, 'x, F / a))) / F + O(p^m);
"""


@cache
def exact(k):
    return -Fraction(sum(comb(k + 1, j) * exact(j) for j in range(k)), k + 1) if k else Fraction(1)


def expansion(value, p, m):
    scaled = value * p
    return str(Padic(p, scaled.numerator * pow(scaled.denominator, -1, p ** (m + 1)), -1, m + 1))


def last_value(*answers):
    return run("bernoulli", *answers)[-1].rpartition("= ")[2]


def small_cases(count, most_digits):
    rng = random.Random(count)
    for _ in range(count):
        m = rng.randint(1, most_digits)
        yield rng.choice(PRIMES), m, 2 * rng.randint(1, rng.choice([m // 2 + 3, 100]))


@pytest.mark.parametrize(("p", "m", "k"), [*small_cases(16, 7), (2, 1, 1), (2, 3, 0), (3, 2, 3)])
def test_against_exact_fractions(p, m, k):
    assert last_value(p, m, k) == expansion(exact(k), p, m)


@pytest.mark.slow
def test_against_many_exact_fractions():
    every = [(p, m, k) for p in PRIMES[:6] for m in (1, 2, 3, 6) for k in range(16)]
    longest = [(p, 64, k) for p in (2, 3, 7, 37) for k in (2, 64, 66, 72, 256)]
    for p, m, k in [*every, *longest, *small_cases(400, 32)]:
        assert last_value(p, m, k) == expansion(exact(k), p, m), (p, m, k)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gp"), reason="needs PARI/GP")
def test_huge_indices_against_pari():
    rng, cases = random.Random(2), [(65521, 2, 65520 * 10**70), (251, 64, 10**74)]
    for _ in range(300):
        p = rng.choice(PRIMES)
        m = rng.choice([1, 2, 3, 5, 8, 13, 64 if p < 20 else 16])
        # p-1 and high powers of p divide k, or an index just below it.
        step = rng.choice([1, p - 1]) * p ** rng.choice([0, 1, 2, 3, 6, 7, 20])
        cases.append((p, m, 2 * step * rng.randrange(500, 10**12) + rng.choice([0, 0, 2, 4, 10])))
    script = GP_BERNOULLI + "".join(f"print(bern{case})\n" for case in cases)
    pari = subprocess.run(["gp", "-q"], input=script, capture_output=True, text=True, check=True)
    for case, expected in zip(cases, pari.stdout.splitlines(), strict=True):
        assert last_value(*case) == expected, case


@pytest.mark.parametrize(
    ("answers", "method"),
    [((23, 6, 28), "LEHMER"), ((37, 5, 36), "LEHMER"), ((5, 4, 8), "FULL"),
     ((7, 2, 6 * 7**9), "FULL")],
)  # fmt: skip
def test_the_short_sum_is_used_where_it_serves(answers, method):
    assert method in run("bernoulli", *answers)[-2]


@pytest.mark.parametrize(("p", "m", "k"), [(37, 5, 2), (13, 1, 0), (5, 4, 9), (257, 3, 10**70)])
def test_lehmer(p, m, k):
    count = (m + 1) // 2
    sums = [sum(pow(x, k - 1 - 2 * i, p**m) for x in range(p - 6, 0, -6)) for i in range(count)]
    expected = [f"S(K-{2 * i + 1}) = {Padic(p, total, 0, m)}" for i, total in enumerate(sums)]
    assert run("lehmer", p, m, k)[-count:] == expected


@pytest.mark.parametrize("program", ["bernoulli", "lehmer"])
@pytest.mark.parametrize(
    ("answers", "complaint"),
    [
        ([91], "P MUST BE A PRIME, BUT 7 DIVIDES 91"),
        ([1], "P MUST BE A PRIME BELOW 65536"),
        ([-7], "P MUST BE A PRIME BELOW 65536"),
        ([65537], "P MUST BE A PRIME BELOW 65536"),
        ([2**32 + 7], "P MUST BE A PRIME BELOW 65536"),
        (["3.5"], "P MUST BE AN INTEGER, IN DIGITS"),
        ([7, 0], "M MUST BE FROM 1 TO 64"),
        ([7, 2**32 + 7], "M MUST BE FROM 1 TO 64"),
        ([257, 33], "M MUST BE FROM 1 TO 32"),
        ([7, 3, -2], "K MUST NOT BE NEGATIVE"),
        ([7, 3, "1E+9"], "K MUST BE AN INTEGER, IN DIGITS"),
    ],
)
def test_refusals(program, answers, complaint):
    assert refusal(program, *answers) == complaint


def test_programs_run_again_and_after_one_another():
    first = output("bernoulli", 37, 4, " 1 000 ")
    run("lehmer", 257, 2, 10)
    assert output("bernoulli", 37, 4, " 1 000 ") == first
    assert session().execute("RUN", [37, 4, " 1 000 "]) == first
