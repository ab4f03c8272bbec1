"""The program roots, against exact arithmetic and PARI/GP."""

import random
import re
import shutil
import subprocess
from fractions import Fraction

import pytest

from tests.programs.harness import output, refusal, run
from tests.programs.root_oracle import product, root_lines, shown

PRIMES = [2, 2, 2, 3, 3, 5, 7, 13, 37, 251, 257]
LONGEST_ANSWER = 73


def found(*answers):
    lines = run("roots", *answers)
    roots = [line for line in lines if line.startswith("X = ")]
    assert lines[-len(roots) :] == roots
    return roots


def spelled(f):
    terms = [f"{c:+}" + ["", "X", f"X^{i}"][min(i, 2)] for i, c in enumerate(f) if c]
    return "".join(reversed(terms)).removeprefix("+")


def random_factor(rng, p, centre):
    near = centre + rng.randint(-3, 3) * p ** rng.randint(0, 5 if p < 10 else 2)
    lead = rng.choice([1, 1, 2, -3, p])
    dense = [rng.randint(-9, 9) for _ in range(rng.randint(2, 3))]
    power = [-rng.randint(1, 20) * p ** rng.randint(0, 4), *[0] * rng.randint(1, 3), 1]
    return rng.choice([[-near, 1], [-near, 1], [-near, lead], [*dense, lead], power])


def random_cases(seed, count, primes=PRIMES, most_digits=8):
    """Products with close and repeated roots, typed as they are or multiplied out."""
    rng = random.Random(seed)
    while count:
        p, centre = rng.choice(primes), rng.randint(-9, 9)
        powers = [
            (random_factor(rng, p, centre), rng.choice([1, 1, 1, 2, 3]))
            for _ in range(rng.randint(1, 3))
        ]
        f = product(*(factor for factor, power in powers for _ in range(power)))
        factored = "*".join(f"({spelled(factor)})^{power}" for factor, power in powers)
        text = rng.choice([spelled(f), factored])
        if len(text) <= LONGEST_ANSWER and len(f) <= 19:
            count -= 1
            yield p, rng.randint(1, min(most_digits, 32 if p > 256 else 64)), text, f


@pytest.mark.parametrize(("p", "m", "text", "f"), list(random_cases(1, 20)))
def test_against_exact_arithmetic(p, m, text, f):
    assert found(p, m, text) == root_lines(f, p, m)


@pytest.mark.parametrize(
    ("text", "f"),
    [
        ("2*X^3+X-3", [-3, 1, 0, 2]),
        (" - 2x^3 - x + 3 ", [3, -1, 0, -2]),
        ("X^2+X^2+X^3-8-X^3", [-8, 0, 2]),
        ("-X**2+4", [4, 0, -1]),
        ("1/2X^2-X/3+-1/6", [Fraction(-1, 6), Fraction(-1, 3), Fraction(1, 2)]),
        ("2/-3X+1", [1, Fraction(-2, 3)]),
        ("X-2-3-(1-X)", [-6, 2]),
        ("X(X+1)(2(X-3))^2*X^0", product([0, 1], [1, 1], [-6, 2], [-6, 2])),
        ("(" * 30 + "X-2" + ")" * 30, [-2, 1]),
        ("X^2-1 000 000 000 000 000 000 000 002", [-(10**24) - 2, 0, 1]),
        ("X^0040-X^39", [0, -1, 1]),
    ],
)
def test_the_ways_to_write_a_polynomial(text, f):
    assert found(7, 4, text) == root_lines(f, 7, 4)


@pytest.mark.parametrize(
    ("p", "m", "text", "roots"),
    [
        (5, 3, "X", [0]),
        (5, 3, "10", []),
        (5, 3, "X-X+1", []),
        (5, 3, "5X-1", []),
        (5, 3, "25*(5X-1)*(X-7)", [7]),
        (5, 3, "X^2-5^7", []),
        (5, 3, "(X-1)*(X-1-5^9)", [1, 1]),
        (2, 64, "(X-1)*(X-1-2^63)", [1, 1 + 2**63]),
        (3, 2, "(X-1)^9*(X+1)^9", [1, 8]),
        (65521, 2, "(X+1)^2*(X-65520)", [65520, 65521**2 - 1]),
        (37, 1, "X^37-X", range(37)),
        (2, 5, "X^24-1", [1, 31]),
        # These two roots look alike to the prime that finds repeated factors.
        (3, 4, "(X-1)*(X-1-64007^9)", [1, (1 + 64007**9) % 81]),
    ],
)
def test_corners(p, m, text, roots):
    assert found(p, m, text) == shown(roots, p, m)


def test_each_step_shown_is_a_root_to_the_digits_claimed():
    printed = output("roots", 2, 20, "X^2-17")
    steps = re.findall(r"TO (\d+) MOD 2\^(\d+)", printed)
    assert [int(digits) for _, digits in steps] == [3, 5, 9, 17, 20] * 2
    assert all((int(x) ** 2 - 17) % 2 ** (int(digits) + 1) == 0 for x, digits in steps)
    assert "1 MOD 2^1 IS A MULTIPLE ROOT" in printed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0", "ZERO POLYNOMIAL"),
        ("(X+1)^2-X^2-2X-1", "ZERO POLYNOMIAL"),
        ("X+", "A NUMBER, X OR ( AT CHARACTER 3"),
        ("Y^2-1", "A NUMBER, X OR ( AT CHARACTER 1"),
        ("X2", "AN OPERATOR AT CHARACTER 2"),
        ("1.5X", "AN OPERATOR AT CHARACTER 2"),
        ("X^2^3", "AN OPERATOR AT CHARACTER 4"),
        ("X-1)", "AN OPERATOR AT CHARACTER 4"),
        ("(X-1", ") AT CHARACTER 5"),
        ("X^-1", "A WHOLE EXPONENT"),
        ("X^1000", "BELOW 1000"),
        (f"X^{2**32 + 1}-1", "BELOW 1000"),
        ("X/(1-1)", "DIVISION BY ZERO"),
        ("1/X", "ONLY A NUMBER MAY DIVIDE"),
        ("X^99-1", "DEGREE IS TOO HIGH"),
        ("(X^40)^25", "DEGREE IS TOO HIGH"),
        ("X-(10^9)^29", "OVER 250 DIGITS"),
        ("(X-1)^2*(X^17-2)", "DEGREE UP TO 18"),
    ],
)
def test_a_bad_polynomial_is_refused_by_name(text, message):
    assert message in refusal("roots", 5, 3, text)


def test_digits_that_are_not_known_are_never_printed():
    assert refusal("roots", 251, 64, "(X-1)*(X-1-251^40)").endswith("TOO CLOSE TO TELL APART")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gp"), reason="PARI/GP is not installed")
def test_against_polrootspadic():
    cases = list(random_cases(2, 300, [*PRIMES, 1009, 65521], 64))
    script = "".join(
        f"f = Polrev({f}); r = polrootspadic(f / gcd(f, f'), {p}, {m + 100});"
        f"print([lift(x + O({p}^{m})) | x <- r, valuation(x, {p}) >= 0])\n"
        for p, m, _, f in cases
    )
    gp = subprocess.run(["gp", "-qf"], input=script, capture_output=True, text=True, check=True)
    for (p, m, text, _), line in zip(cases, gp.stdout.splitlines(), strict=True):
        residues = map(int, re.findall(r"\d+", line))
        assert found(p, m, text) == shown(residues, p, m), (p, m, text)
