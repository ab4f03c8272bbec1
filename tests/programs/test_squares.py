"""The programs square, residues and filters, against Python's integers and Nicolas's table."""

import random
import re
from fractions import Fraction
from functools import cache
from math import isqrt, log

import pytest

from tests.programs.harness import output, refusal

# J.-L. Nicolas, "Etre ou ne pas etre un carre": n, starred or not, and n/q(n).
NICOLAS_ODD = "45 3.75 315 6.56 3465 12.03"
NICOLAS_TABLE = """
    2 1      3 1.5    *4 2     8 2.67     12 3     *16 4      32 4.57    *48 6
    80 6.67  96 6.86  112 7    *144 9     240 10   288 10.29  336 10.5   480 11.43
    560 11.67  576 12  *720 15  1008 15.75  1440 17.14  1680 17.5  2016 18  2640 18.33
    2880 20  3600 20.45  4032 21  *5040 26.25
"""
TOP_LIMIT = 99_999_999


@cache
def squares_mod(n):
    return {x * x % n for x in range(n // 2 + 1)}


def square_cases(count):
    rng = random.Random(count)
    for _ in range(count):
        root = rng.randrange(10 ** rng.randint(1, 38))
        # The last offset passes every table.
        yield root**2 + rng.choice([0, 0, 1, -1, rng.randrange(10**6), 5040 * 2431 * 437])


def check_square(n):
    text = output("square", n)
    exact = n >= 0 and isqrt(n) ** 2 == n
    assert text.splitlines()[-1] == f"ROOT = {isqrt(n) if exact else 'NONE'}"
    rejecting = [m for m in (5040, 2431, 437) if n > 0 and n % m not in squares_mod(m)]
    assert re.findall(r"REJECTED BY THE TABLE MOD (\d+)", text) == [*map(str, rejecting[:1])]
    steps = [int(x) for x in re.findall(r"X\(\d+\) = (\d+)", text)]
    if n > 0 and not rejecting:
        assert steps[1:] == [(x + n // x) // 2 for x in steps[:-1]]
        assert steps[-1] == isqrt(n)


@pytest.mark.parametrize("n", [*square_cases(20), -1, 0, 1, 2, 4, 2**64, (10**38 - 1) ** 2])
def test_square(n):
    check_square(n)


@pytest.mark.slow
def test_square_widely():
    for n in [*range(300), *square_cases(1000), *(4**k for k in range(126))]:
        check_square(n)


def rows(limit):
    """The odd moduli with 729, and the table: (n with its star, ratio, q) in each row."""
    parts = output("residues", limit).split("NUMBERS DE PETIT Q")
    row = re.compile(r"(\*?\d+) +\((\d+\.\d\d)\)  Q = (\d+)")
    return [[(n, float(ratio), int(q)) for n, ratio, q in row.findall(part)] for part in parts]


def printed(table):
    words = table.split()
    return list(zip(words[::2], map(float, words[1::2]), strict=True))


def test_residues_is_nicolass_table():
    odd, table = rows(5040)
    assert [row[:2] for row in odd] == [*printed(NICOLAS_ODD), ("729", 2.66)]
    assert [row[:2] for row in table] == printed(NICOLAS_TABLE)
    assert all(q == len(squares_mod(int(n.lstrip("*")))) for n, _, q in odd + table)


def q_of_power(p, a):
    return 2**a // 6 + 2 if p == 2 else p ** (a + 1) // (2 * p + 2) + 1


def records(pairs):
    """Of the pairs (n, q(n)) in order, those whose n/q beats all before, from n = 2."""
    best = []
    for n, q in pairs:
        if n > 1 and (not best or n * best[-1][1] > best[-1][0] * q):
            best.append((n, q))
    return best


def sieved(limit):
    """Every (n, q(n)), by Nicolas's formulas."""
    q = [0] + [1] * limit
    composite = bytearray(limit + 1)
    for p in range(2, limit + 1):
        if not composite[p]:
            for n in range(p, limit + 1, p):
                a = 1
                while n % p ** (a + 1) == 0:
                    a += 1
                q[n], composite[n] = q[n] * q_of_power(p, a), 1
    return enumerate(q)


def smooth(limit):
    """The same for the multiples of 16 with no prime factor above 31."""
    pairs = [(2**a, q_of_power(2, a)) for a in range(4, limit.bit_length())]
    for p in [3, 5, 7, 11, 13, 17, 19, 23, 29, 31]:
        powers = [(p**a, q_of_power(p, a)) for a in range(1, int(log(limit, p)) + 1)]
        pairs += [(n * w, q * c) for n, q in pairs for w, c in powers if n * w <= limit]
    return sorted(pairs)


def numbers(table):
    return [(int(n.lstrip("*")), q) for n, _, q in table]


@pytest.mark.parametrize(
    "limit",
    [2, 3, 4, 11, 47, 48, 5039, 100_000, pytest.param(10**7, marks=pytest.mark.slow)],
)
def test_residues_misses_no_record(limit):
    assert numbers(rows(limit)[1]) == records(sieved(limit))


def convex_hull(pairs):
    """The n on the upper hull of the points (log n, log n/q), which starts at n = 1."""
    hull = [(1, 1)]

    def slope(a, b):
        return log(b[0] * a[1] / (a[0] * b[1])) / log(b[0] / a[0])

    for pair in pairs:
        while len(hull) > 1 and slope(hull[-2], hull[-1]) < slope(hull[-1], pair) - 1e-12:
            hull.pop()
        hull.append(pair)
    return [n for n, _ in hull[1:]]


def test_residues_to_its_limit_with_stars_and_ratios():
    table = rows(TOP_LIMIT)[1]
    beyond = records(sorted([*sieved(15), *smooth(30 * TOP_LIMIT)]))
    assert numbers(table) == [(n, q) for n, q in beyond if n <= TOP_LIMIT]
    stars = [int(n[1:]) for n, _, _ in table if n.startswith("*")]
    assert stars == [n for n in convex_hull(beyond) if n <= TOP_LIMIT]
    for (n, q), (_, ratio, _) in zip(numbers(table), table, strict=True):
        assert round(100 * ratio) == (200 * n + q) // (2 * q)


def newton_steps(n):
    x, steps = 1 << (n.bit_length() + 1) // 2, 1
    while (x + n // x) // 2 < x:
        x, steps = (x + n // x) // 2, steps + 1
    return steps


def percent(share):
    return f"{int(1000 * share + Fraction(1, 2)) / 10:.1f}"


@pytest.mark.parametrize("count", [1, 700])
def test_filters_counts_what_python_counts(count):
    sample = [pow(16807, i, 2**31 - 1) % 10**6 + 1 for i in range(1, count + 1)]
    squares = sum(isqrt(n) ** 2 == n for n in sample)
    expected = [
        f"FLOATING ROOT 0 {squares}",
        f"NEWTON {sum(map(newton_steps, sample))} {squares}",
    ]
    for m in [16, 48, 144, 720, 5040, 45, 315, 3465, 729]:
        passed = [n for n in sample if n % m in squares_mod(m)]
        predicted = percent(1 - Fraction(len(squares_mod(m)), m))
        seen = percent(1 - Fraction(len(passed), count))
        expected.append(f"MOD {m} {predicted} {seen} {sum(map(newton_steps, passed))} {squares}")
    assert "\n".join(expected) in re.sub(" +", " ", output("filters", count))


def test_the_floating_root_misses_no_square_before_the_failure_that_filters_finds():
    # Below 2^32 both N and R*R are exact, so only a square could be misjudged.
    assert output("filters", 1).endswith(f"N = {2**32 + 1}\n")
    every_square = """
        10 FOR K=0 TO 65536:IF INT(SQR(K*K+.5))=K THEN C=C+1
        20 NEXT K:PRINT C
    """
    assert output(every_square) == " 65537\n"


@pytest.mark.parametrize(
    ("program", "answer", "message"),
    [
        ("square", "1/4", "N MUST BE AN INTEGER"),
        ("square", "1E+6", "N MUST BE AN INTEGER"),
        ("residues", 1, "LIMIT MUST BE FROM 2 TO 99999999"),
        ("residues", 10**8, "LIMIT MUST BE FROM 2 TO 99999999"),
        ("residues", 2**32 + 5, "LIMIT MUST BE FROM 2 TO 99999999"),
        ("filters", 0, "HOW MANY NUMBERS MUST BE FROM 1 TO 100000"),
        ("filters", "2.5", "HOW MANY NUMBERS MUST BE AN INTEGER"),
    ],
)
def test_a_bad_answer_is_refused_by_name(program, answer, message):
    assert refusal(program, answer).startswith(message)
