"""The program hensel, against Python's fractions and Kecies's thesis."""

import random
import re
from fractions import Fraction
from itertools import count
from math import gcd, isqrt

import pytest

from tests.programs.fraction_oracle import (
    PRIMES,
    digits,
    residue,
    unit,
    valuation,
    value_of,
)
from tests.programs.harness import refusal, run

CODE = r"\(\.[\d ?]+,[-\d?]+\)"


def code(x, p, m):
    mantissa, v = (residue(unit(x, p), p**m), valuation(x, p)) if x else (0, 0)
    return f"(.{(' ' if p > 10 else '').join(map(str, digits(mantissa, p, m)))},{v})"


def spelled(text, p):
    mantissa, exponent = text[2:-1].split(",")
    figures = mantissa.split() if p > 10 else mantissa
    return sum(int(d) * Fraction(p) ** i for i, d in enumerate(figures, int(exponent)))


def evaluate(expression):
    return eval(re.sub(r"\d+", r"Fraction(\g<0>)", expression))


def height(x, p):
    return max(map(abs, unit(x, p).as_integer_ratio())) if x else 0


def has_farey_fraction(x, p, m, bound):
    mantissa = residue(unit(x, p), p**m)
    tops = ((mantissa * d + bound) % p**m - bound for d in range(1, bound + 1))
    return any(c <= bound and gcd(c, d) == 1 for d, c in enumerate(tops, 1))


def check(p, m, expression):
    try:
        exact = evaluate(expression)
    except ZeroDivisionError:
        assert "DIVISION BY ZERO" in refusal("hensel", p, m, expression)
        return
    lines = run("hensel", p, m, expression)
    text, bound = "\n".join(lines), isqrt((p**m - 1) // 2)
    for left, sign, right, result in re.findall(rf"({CODE}) (.) ({CODE}) = ({CODE})", text):
        wanted = eval(f"x {sign} y", {"x": spelled(left, p), "y": spelled(right, p)})
        assert "?" in result or result == code(wanted, p, m)
    assert lines[-2] == f"CODE = {code(exact, p, m)}"
    if height(exact, p) <= bound:
        assert lines[-1] == f"VALUE = {exact}"
        assert "WARNING" not in text
        return
    needed = next(n for n in count() if p**n > 2 * height(exact, p) ** 2)
    assert f"TRUE RESULT, {exact}\n" in text
    assert f"UP TO {bound}\n" in text
    assert f"A CODE OF {needed} DIGITS" in text
    if lines[-1] == "VALUE = NONE":
        assert bound > 50_000 or not has_farey_fraction(exact, p, m, bound)
    else:
        decoded = Fraction(value_of("VALUE", lines))
        assert height(decoded, p) <= bound
        assert code(decoded, p, m) == code(exact, p, m)


def random_expression(rng, p, depth):
    if depth == 0 or rng.random() < 0.2:
        return str(rng.choice([0, 1, 2, p, p + 1, p * p - 1, *rng.sample(range(30), 6)]))
    left, right = (random_expression(rng, p, depth - 1) for _ in range(2))
    shape = rng.choice(["{}", "{}", "{}", "({})", "( {} )", "-({})", "-{}"])
    return shape.format(left + rng.choice("+-*//") + right)


def cases(number, most_digits):
    rng = random.Random(number)
    for _ in range(number):
        p = rng.choice(PRIMES)
        m = rng.randint(1, rng.choice([5, min(most_digits, 64 if p < 256 else 32)]))
        if len(expression := random_expression(rng, p, rng.randint(1, 4))) <= 77:
            yield p, m, expression


CORNERS = [
    (5, 4, "1/3+2/3-1"),
    (5, 4, "1/7+(5*5*5*5*5*5*2-1/7)"),
    (5, 4, "1/(1/3-1/3)"),
    (5, 4, "1/(626-1)"),
    (5, 4, "626"),
    (5, 4, "18"),
    (5, 4, "-17/16"),
    (5, 4, "8/-4/2/--+3"),
    (2, 1, "1"),
    (2, 1, "0*4"),
    (3, 2, "(" * 38 + "2" + ")" * 38),
    (3, 2, "1+1*(" * 12 + "1+1*1" + ")" * 12),
    (3, 2, "-" * 76 + "2"),
    (251, 64, "1234567891" * 4 + "/" + "987654321" * 4),
    (65521, 32, "7" * 77),
    *((7, 3, "1" * length) for length in (37, 38, 39)),
]


@pytest.mark.parametrize("case", [*cases(8, 8), *CORNERS], ids=str)
def test_the_steps_the_code_and_the_value(case):
    check(*case)


@pytest.mark.slow
def test_a_wide_sweep():
    for case in cases(700, 64):
        check(*case)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("10/3", "(.4131,1)"),
        ("-2/3", "(.1313,0)"),
        ("3/4-3/2", "(.3333,0)"),
        ("(3/4)/(6/5)", "(.2414,1)"),
        ("10/7", "(.1214,1)"),
        ("45/14", "(.1134,1)"),
    ],
)
def test_the_codes_of_the_thesis_corrected(expression, expected):
    assert value_of("CODE", run("hensel", 5, 4, expression)) == expected


@pytest.mark.parametrize(
    ("p", "m", "expression", "value"),
    [
        (5, 4, '"(.4131,0)"', "2/3"),
        (5, 4, '"(.4222,-1)+(.3222,0)"', "4/5"),
        (5, 4, '"(.4131,0)"+"(.1313,0)"', "0"),
        (5, 4, '1 / "(.4131,+1)"', "3/10"),
        (5, 4, "-(.0322,-1)", "-1/2"),
        (5, 4, "(.0000,7)+1 0", "10"),
        (37, 6, '"(.17 25 36 10 32 25,0)"', "-691/2730"),
        (65521, 2, "(.32761 32760,-1)*2", "1/65521"),
    ],
)
def test_a_code_is_an_operand_wherever_its_quotes_are(p, m, expression, value):
    expected = [f"CODE = {code(Fraction(value), p, m)}", f"VALUE = {value}"]
    assert run("hensel", p, m, expression)[-2:] == expected


def test_a_code_of_no_farey_fraction_stands_for_its_digits():
    lines = run("hensel", 5, 4, "(.3300,1)")
    assert "90 HAS THE CODE (.3300,1)" in lines
    assert lines[-2:] == ["CODE = (.3300,1)", "VALUE = NONE"]


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("1+", "CHARACTER 3 - A NUMBER IS MISSING"),
        ("()", "A NUMBER IS MISSING"),
        ("2**3", "A NUMBER IS MISSING"),
        ("2(3)", "AN OPERATOR IS MISSING"),
        ("1.5", "AN OPERATOR IS MISSING"),
        ("1,5", "AN OPERATOR IS MISSING"),
        ("1)", "CLOSES NOTHING"),
        ("1+1*(" * 15 + "1", "A ) IS MISSING"),
        ("2^3", "ONLY DIGITS"),
        ("1$", "ONLY DIGITS"),
        ("1" * 38 + "? 2", "ONLY DIGITS"),
        *((f"(.{bad},0)", "NEEDS 4 DIGITS BELOW 5") for bad in ["", "413", "41311", "4151"]),
        *((f"(.4131{bad}", "AN EXPONENT") for bad in [")", ",)", ",-)", ",0", ""]),
        *((f"(.4131,{e})", "TOO LARGE") for e in [400, -400, 2**32]),
        ("1/(.0000,0)", "DIVISION BY ZERO"),
    ],
)
def test_refusals(expression, cause):
    assert cause in refusal("hensel", 5, 4, expression)
