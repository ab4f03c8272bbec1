"""The programs inverse and sqrt, against Python's fractions and integers and Kecies's thesis."""

import random
import re
from fractions import Fraction
from itertools import accumulate
from math import comb

import pytest

from tests.programs.fraction_oracle import (
    PRIMES,
    random_rational,
    residue,
    series,
    unit,
    valuation,
    value_of,
)
from tests.programs.harness import refusal, run

LONG = "-" + "1234567891" * 4 + "/" + "987654321" * 3 + "1357913"


def table(lines):
    """Rows of the step, the correct digits, the predicted digits and the iterate."""
    return [[*map(int, line.split())] for line in lines if re.fullmatch(r"( +\d+){4}", line)]


def coefficients(name, lines):
    return [Fraction(line.split(" = ")[1]) for line in lines if re.match(rf"{name}\(\d", line)]


def root(u, p, k):
    """The conventional root of a unit mod p^k, one digit at a time; None if it has none."""
    u = residue(u, p ** (k + 3))
    if p == 2:
        x = 1
        for i in range(2, k + 1):
            x += (x * x - u) % 2 ** (i + 2) // 2
        return x % 2**k if u % 8 == 1 else None
    x = next((x for x in range(p // 2 + 1) if (x * x - u) % p == 0), None)
    for i in range(1, k if x else 0):
        x += (u - x * x) // p**i * pow(2 * x, -1, p) % p * p**i
    return x


def step(program, method, u, before, x, lines):
    if method not in ("NEWTON", "SECANT"):
        t = u * x if program == "inverse" else x * x / u
        return x * sum(c * t**j for j, c in enumerate(coefficients("C", lines)))
    w = x if method == "NEWTON" else before
    return w + x - u * w * x if program == "inverse" else (w * x + u) / (w + x)


def check(program, p, m, a, method):
    lines = run(program, p, m, a, method)
    u, v = unit(Fraction(a), p), valuation(a, p)
    shift = -v if program == "inverse" else v // 2
    k = max(m - shift, 2 if (program, p) == ("sqrt", 2) else 1)
    limit = residue(1 / u, p**k) if program == "inverse" else None if v % 2 else root(u, p, k)
    assert lines[-1] == "X = " + ("NONE" if limit is None else series(limit, shift, p, m))
    if program == "sqrt" and v % 2 == 0:
        modulus = 8 if p == 2 else p
        assert f"U IS {residue(u, modulus)} MOD {modulus}," in "".join(lines)
    if limit is None:
        return
    rows = table(lines)
    assert rows[-1][1] == k
    for n, (number, correct, predicted, x) in enumerate(rows):
        assert number == n
        assert correct == (valuation(x - limit, p) if (x - limit) % p**k else k) >= predicted
        if n > (method == "SECANT"):
            assert predicted > rows[n - 1][2]
            exact = step(program, method, u, rows[n - 2][3], rows[n - 1][3], lines)
            assert x == residue(exact, p**predicted)


def cases(count, most_digits, size):
    rng = random.Random(count)
    for _ in range(count):
        program, p = rng.choice(["inverse", "sqrt"]), rng.choice(PRIMES)
        a = random_rational(rng, p, size if p < 256 else size // 2)
        if program == "sqrt" and rng.random() < 0.8:
            a = random_rational(rng, p, size // 5) ** 2 * (1 + 8 * p * rng.randint(-99, 99))
        m = rng.randint(1, min(most_digits, 64 if p < 256 else 32))
        yield program, p, m, str(a), rng.choice(["NEWTON", "SECANT", rng.randint(2, 20)])


CORNERS = [
    ("inverse", 2, 64, 2**60, "SECANT"),
    ("inverse", 65521, 32, LONG, "NEWTON"),
    ("inverse", 5, 2, "1/125", "NEWTON"),
    ("inverse", 7, 5, "1", "SECANT"),
    ("sqrt", 2, 64, f"-7/{2**118}", 20),
    ("sqrt", 2, 1, "17", "SECANT"),
    ("sqrt", 2, 3, 2**200, 2),
    ("sqrt", 2, 6, "5", "NEWTON"),
    ("sqrt", 65521, 3, 32760**2 + 65521, "SECANT"),
    ("sqrt", 65521, 3, 17, "SECANT"),
]


@pytest.mark.parametrize("case", [*cases(6, 12, 6), *CORNERS], ids=str)
def test_the_iterates_and_their_limit(case):
    check(*case)


@pytest.mark.slow
def test_a_wide_sweep():
    for case in cases(600, 64, 33):
        check(*case)


@pytest.mark.parametrize(
    ("answers", "iterates", "predicted"),
    [
        ((5, 8, 3, "NEWTON"), [2, 17, 417, 260417], [1, 2, 4, 8]),
        ((5, 9, 3, 3), [2, 42, 651042], [1, 3, 9]),
        ((7, 8, 5, "secant"), [3, 3, 10, 206, 6723, 4611841], [1, 1, 2, 3, 5, 8]),
    ],
)
def test_the_iterates_of_the_thesis(answers, iterates, predicted):
    rows = table(run("inverse", *answers))
    assert [row[1:] for row in rows] == [
        [n, n, x] for n, x in zip(predicted, iterates, strict=True)
    ]


@pytest.mark.parametrize(
    "s", [s if s in (2, 5, 18) else pytest.param(s, marks=pytest.mark.slow) for s in range(2, 21)]
)
def test_the_coefficients_are_those_of_a_method_of_order_s(s):
    shown = coefficients("C", run("inverse", 2, 1, 1, s))
    assert shown == [(-1) ** j * comb(s, j + 1) for j in range(s)]
    lines = run("sqrt", 2, 1, 1, s)
    # g(x) - 1 = (x - 1)^s h(x), and a division by x - 1 negates the running sums.
    rest = [term for c in coefficients("C", lines) for term in (0, c)]
    rest[0] = -1
    for _ in range(s):
        *rest, remainder = (-total for total in accumulate(rest))
        assert remainder == 0
    assert rest == coefficients("H", lines)
    assert len(rest) == s


def test_zero_is_its_own_root():
    assert value_of("X", run("sqrt", 2, 6, "-0/5", 7)) == "O(2^6)"


@pytest.mark.parametrize(
    ("p", "a", "reason"),
    [(5, 125, "VALUATION 3 IS ODD"), (3, 5, "NO SQUARE MOD 3"), (2, -1, "7 MOD 8")],
)
def test_sqrt_says_why_there_is_no_root(p, a, reason):
    assert reason in "".join(run("sqrt", p, 4, a, "NEWTON"))


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ((5, 4, 0, 2), "DIVISION BY ZERO"),
        ((5, 4, "1/0"), "DIVISION BY ZERO"),
        *(((5, 4, a), "A MUST BE") for a in ["1/", "/", "/2", "1/2/3", "1.5", "X"]),
        *(((5, 4, 3, m), "METHOD MUST BE") for m in [1, 21, -3, 2.5, "HALLEY", 2**32 + 2]),
        ((2, 64, 2**61, 2), "M MUST BE AT MOST 63"),
        ((2, 1, 2**200, 2), "ONLY 124 FIT"),
    ],
)
def test_refusals(answers, cause):
    assert cause in refusal("inverse", *answers)
