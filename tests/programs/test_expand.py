"""The program expand, against Python's fractions and integers and Kecies's thesis."""

import random
import re
from fractions import Fraction
from math import factorial, prod

import pytest

from tests.programs.fraction_oracle import (
    PRIMES,
    digits,
    random_rational,
    residue,
    series,
    unit,
    valuation,
    value_of,
)
from tests.programs.harness import refusal, run

LONGEST_PERIOD = 1000


def figures(text, p):
    return [*map(int, text.split() if p > 10 else text)]


def prime_factors(n):
    found, q = set(), 2
    while q * q <= n:
        while n % q == 0:
            found.add(q)
            n //= q
        q += 1
    return found | {n} - {1}


def check_expansion(p, a, lines):
    shape = re.fullmatch(r"([\d ]*)\.([\d ]*)\(([\d ]+)(\.\.\.)?\)", value_of("EXPANSION", lines))
    before, after, period = (figures(part, p) for part in shape.groups()[:3])
    assert len(before) == max(0, -valuation(a, p))
    whole = a * p ** len(before)
    count = len(before + after + period)
    assert before + after + period == digits(residue(whole, p**count), p, count)
    denominator = whole.denominator
    if shape[4]:
        assert all(pow(p, n, denominator) != 1 for n in range(1, LONGEST_PERIOD + 1))
    else:
        head, block = (sum(d * p**i for i, d in enumerate(x)) for x in (before + after, period))
        assert whole == head + Fraction(block, 1 - p ** len(period)) * p ** len(before + after)
        assert after[-1:] != period[-1:]
        assert int(value_of("PERIOD", lines)) == len(period)
    if "ITS LENGTH NEEDS THE FACTORS OF THE DENOMINATOR" not in lines:
        length = int(value_of("PERIOD", lines))
        assert (pow(p, length, denominator) - 1) % denominator == 0
        assert all(pow(p, length // q, denominator) != 1 for q in prime_factors(length))


def check(p, typed, a=None):
    a, lines = Fraction(typed if a is None else a), run("expand", p, typed)
    v = valuation(a, p)
    assert int(value_of("VALUATION", lines)) == v
    assert Fraction(value_of("NORM", lines)) == Fraction(p) ** -v
    assert value_of("SERIES", lines) == series(residue(unit(a, p), p**8), v, p, v + 8)
    check_expansion(p, a, lines)
    text = "\n".join(lines)
    norms = {int(q): Fraction(x) for q, x in re.findall(r"(?m)^NORM AT (\d+) .*= (.*)", text)}
    for q, norm in norms.items():
        assert prime_factors(q) == {q}
        assert norm == Fraction(q) ** -valuation(a, q)
    unsplit = map(Fraction, re.findall(r"TOGETHER .*= (.*)", text))
    assert Fraction(value_of("REAL NORM", lines)) == abs(a) == 1 / prod([*norms.values(), *unsplit])
    assert lines[-1] == "PRODUCT = 1"
    return text


def cases(count, size):
    rng = random.Random(count)
    for _ in range(count):
        p = rng.choice(PRIMES)
        yield p, str(random_rational(rng, p, size))


CORNERS = [(5, "1"), (2, "-1"), (3, "1/64"), (7, "-1/4"), (2, f"-5/{3**40}"), (2, f"3/{2**200}")]


@pytest.mark.parametrize("case", [*cases(5, 2), *CORNERS, (5, "1/1000003")], ids=str)
def test_rationals(case):
    check(*case)


@pytest.mark.slow
def test_a_wide_sweep():
    for case in [*cases(200, 3), *cases(100, 9), *cases(12, 28)]:
        check(*case)


@pytest.mark.parametrize(
    ("a", "expansion"),
    [("1/3", ".2(31)"), ("2/3", ".4(13)"), (" 2 / -4", ".(2)"), ("2/15", "4.(13)"), ("0", ".(0)")],
)
def test_the_period_is_marked(a, expansion):
    assert value_of("EXPANSION", run("expand", 5, a)) == expansion


def test_a_short_period_is_found_without_factors():
    text = check(2, f"1/{2**61 - 1}")
    assert "PERIOD = 61" in text
    assert f"THE LIMIT OF THE SEARCH, DIVIDES {2**61 - 1}" in text


def test_a_long_period_without_factors_is_not_guessed():
    assert "PERIOD =" not in check(3, f"1/{65537 * 65539}")


@pytest.mark.parametrize(
    ("p", "n"), [(5, 0), (2, 10), (37, 40), pytest.param(2, 144, marks=pytest.mark.slow)]
)
def test_a_small_factorial_is_shown_whole(p, n):
    check(p, f"{n}!", factorial(n))


@pytest.mark.parametrize(("p", "n"), [(2, 145), (7, 300), (257, 600), (3, 65536), (37, 70001)])
def test_a_large_factorial_is_cut(p, n):
    lines, shown = run("expand", p, f"{n}!"), 20 if n < 65536 else 1
    v, rest = 0, 1
    for k in range(1, n + 1):
        while k % p == 0:
            k, v = k // p, v + 1
        rest = rest * k % p**shown
    assert value_of("NORM", lines) == f"{p}^{-v}"
    head, _, tail = value_of("EXPANSION", lines).removesuffix("...(0)").partition(" * .")
    assert (head, figures(tail, p)) == (f"{p}^{v}", digits(rest, p, shown))


def test_legendres_formula_for_a_number_as_long_as_the_line():
    n = 10**74 + 7
    lines = run("expand", 5, f"{n}!")
    assert int(value_of("VALUATION", lines)) == (n - sum(digits(n, 5, 110))) // 4
    assert value_of("NORM AT 2", lines) == f"2^{n.bit_count() - n}"


@pytest.mark.parametrize(
    ("a", "cause"),
    [
        ("0/0", "DIVISION BY ZERO"),
        ("-3!", "MUST NOT BE NEGATIVE"),
        *((a, "THE N OF N! MUST BE AN INTEGER") for a in ["!", "3!!", "1/2!"]),
        *((a, "A MUST BE AN INTEGER OR A FRACTION") for a in ["N", "0.5", "3!/2"]),
    ],
)
def test_refusals(a, cause):
    assert cause in refusal("expand", 5, a)
