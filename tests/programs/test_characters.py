"""The programs teich, character, genbern and lfunction, against the definitions and PARI/GP."""

import random
import shutil
import subprocess
from math import gcd

import pytest

from minibasic.library.formats import Padic
from tests.programs import dirichlet
from tests.programs.harness import refusal, run

HUGE = 10**69 + 7


def values(program, *answers):
    lines = run(program, *answers)
    return [line.rpartition(" = ")[2] for line in lines if " = " in line]


def check(program, *answers):
    assert values(program, *answers) == getattr(dirichlet, program)(*answers), answers


def units(modulus):
    return [a for a in range(1, modulus + 1) if gcd(a, modulus) == 1]


@pytest.mark.parametrize(
    ("p", "m", "a"),
    [(2, 1, 3), (2, 6, 7), (2, 6, 5), (2, 4, 6), (3, 5, -1), (7, 4, 14), (65521, 3, -HUGE)],
)
def test_teich(p, m, a):
    assert values("teich", p, m, a)[-1] == str(Padic(p, dirichlet.teichmuller(a, p, m), 0, m))


def check_character(modulus, index, p, m):
    d, exponents = dirichlet.conrey(modulus, index)
    conductor = next(
        f
        for f in range(1, modulus + 1)
        if modulus % f == 0 and not any(e for a, e in exponents.items() if (a - 1) % f == 0)
    )
    root = dirichlet.root_of_unity(d, p, m)
    expected = [str(conductor), str(d), "ODD" if exponents.get(modulus - 1) else "EVEN"]
    for e in exponents.values():
        expected.append(f"Z^{e}" if root is None else str(Padic(p, pow(root, e, p**m), 0, m)))
    assert values("character", modulus, index, p, m) == expected, (modulus, index)


@pytest.mark.parametrize(
    "answers",
    [(2, 1, 3, 2), (4, 3, 2, 5), (16, 3, 5, 3), (27, 8, 7, 2), (63, 10, 5, 1), (120, 77, 257, 2),
     (997, 7, 3, 1), (63, 2, 2, 1), (311, 260, 40487, 2)],
)  # fmt: skip
def test_character(answers):
    check_character(*answers)


@pytest.mark.slow
def test_many_characters():
    rng = random.Random(1)
    for modulus in [*range(1, 130), *rng.sample(range(130, 2001), 40), 1024, 1999, 2000]:
        check_character(modulus, rng.choice(units(modulus)), rng.choice([2, 3, 13, 61, 65521]), 2)


@pytest.mark.parametrize(
    "answers",
    [
        pytest.param((5, 3, 0, 10, 1), id="B(0)"),
        pytest.param((2, 3, 1, 1, 1), id="B(1) mod 1 is +1/2"),
        pytest.param((3, 3, 1, 2, 1), id="B(1) mod 2"),
        pytest.param((11, 3, 1, 5, 2), id="chi(p) = 1 and k = 1"),
        pytest.param((5, 3, 3, 13, 4), id="parity gives 0"),
        pytest.param((5, 3, 4, 12, 1), id="the last k with an Euler factor"),
        pytest.param((5, 3, 5, 12, 7), id="the first k without"),
        pytest.param((3, 3, HUGE, 8, 3), id="no primitive root, huge odd k"),
        pytest.param((3, 2, 200, 81, 4), id="p^4 divides N"),
        pytest.param((2, 4, 101, 7, 3), id="p = 2, odd N"),
        pytest.param((2, 4, 100, 10, 9), id="p = 2, twice an odd N"),
        pytest.param((65521, 2, 3, 7, 3), id="16-bit p"),
        pytest.param((263, 2, 1000, 7, 2), id="16-bit p, components"),
        pytest.param((257, 7, HUGE, 4, 3), id="16-bit p, powers by the binomial series"),
        pytest.param((257, 7, HUGE, 257, 3), id="the same, where p divides N"),
    ],
)
def test_genbern(answers):
    check("genbern", *answers)


@pytest.mark.parametrize(
    "answers",
    [
        pytest.param((5, 3, 1, 25, 6), id="s = 1, order and modulus powers of p"),
        pytest.param((3, 3, 1, 10, 9), id="s = 1, imprimitive"),
        pytest.param((3, 2, 1 + 3**30, 2, 1), id="beside the pole"),
        pytest.param((5, 2, 1 - 5**90, 8, 5), id="beside s = 1"),
        pytest.param((7, 2, -HUGE, 7, 2), id="huge negative s"),
        pytest.param((5, 3, 2, 7, 3), id="odd character"),
        pytest.param((2, 3, 2, 13, 1), id="p = 2, N = 1 mod 4"),
        pytest.param((2, 3, 0, 7, 2), id="p = 2, N = 3 mod 4"),
        pytest.param((2, 3, -2, 14, 9), id="p = 2, N = 2 mod 4"),
        pytest.param((2, 3, 4, 28, 9), id="p = 2, 4 divides N"),
        pytest.param((257, 2, 3, 5, 4), id="16-bit p"),
    ],
)
def test_lfunction(answers):
    check("lfunction", *answers)


def random_cases(count, primes, most_digits, largest_modulus):
    rng = random.Random(count)
    while count:
        p, m = rng.choice(primes), rng.randint(1, most_digits)
        modulus = rng.choice([1, 1, p, p * p]) * rng.randint(1, rng.choice([4, largest_modulus]))
        if modulus > largest_modulus:
            continue
        index = rng.choice(units(modulus))
        odd = bool(dirichlet.conrey(modulus, index)[1].get(modulus - 1))
        k = rng.choice([rng.randint(1, m + 6), rng.randrange(HUGE), p ** rng.randint(1, 12)])
        count -= 1
        if odd or rng.random() < 0.3:
            yield "genbern", p, m, k + (k % 2 != odd), modulus, index
        else:
            yield "lfunction", p, m, 1 + k * rng.choice([1, -1, int(index == 1)]), modulus, index


@pytest.mark.parametrize("case", list(random_cases(10, [2, 3, 5, 7, 13], 4, 30)))
def test_random_cases(case):
    check(*case)


@pytest.mark.slow
def test_many_random_cases():
    for case in random_cases(600, [2, 2, 3, 3, 5, 7, 11, 13, 37, 257], 12, 130):
        check(*case)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [("genbern", 5, 30, HUGE, 997, 7), ("lfunction", 3, 24, 1, 983, 25),
     ("genbern", 2, 64, HUGE, 2000, 3), ("lfunction", 2, 50, 1, 1000, 9),
     ("lfunction", 65521, 2, -7, 5, 4), ("genbern", 997, 8, HUGE, 997, 7)],
)  # fmt: skip
def test_at_the_limits(case):
    check(*case)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("gp"), reason="needs PARI/GP")
def test_the_labels_are_those_of_pari():
    rng = random.Random(3)
    labels = [(n, rng.choice(units(n))) for n in [*range(1, 200), *range(200, 2001, 37)]]
    script = "".join(
        f"G = znstar({n}, 1); c = znconreylog(G, {i}); "
        f"print([chareval(G, c, a) * charorder(G, c) | a <- [1..{n}], gcd(a, {n}) == 1])\n"
        for n, i in labels
    )
    pari = subprocess.run(["gp", "-q"], input=script, capture_output=True, text=True, check=True)
    for label, line in zip(labels, pari.stdout.splitlines(), strict=True):
        assert str(list(dirichlet.conrey(*label)[1].values())) == line


@pytest.mark.parametrize("program", ["genbern", "lfunction"])
def test_raising_m_keeps_the_digits(program):
    terms = [values(program, 3, m, 100, 5, 4)[0].split(" + ")[:-1] for m in (1, 3, 6)]
    assert terms[2][: len(terms[1])] == terms[1]
    assert terms[1][: len(terms[0])] == terms[0] != terms[2]


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (("teich", 9), "P MUST BE A PRIME, BUT 3 DIVIDES 9"),
        (("teich", 5, 3, "1/2"), "A MUST BE AN INTEGER, IN DIGITS"),
        (("character", 0), "MODULUS N MUST BE FROM 1 TO 2000"),
        (("character", 2001), "MODULUS N MUST BE FROM 1 TO 2000"),
        (("character", 12, 13), "CONREY INDEX MUST BE FROM 1 TO 12"),
        (("character", 12, 9), "THE INDEX MUST BE PRIME TO N, BUT 3 DIVIDES BOTH"),
        (("genbern", 5, 3, -1), "K MUST NOT BE NEGATIVE"),
        (("lfunction", 5, 3, 0.5), "S MUST BE AN INTEGER, IN DIGITS"),
        (("lfunction", 5, 3, 1, 12, 1), "S = 1 IS THE POLE OF A PRINCIPAL CHARACTER"),
        (("lfunction", 2, 3, 1 + 2**200, 1, 1), "P DIVIDES S-1 TOO OFTEN, SO NEAR THE POLE"),
        (("lfunction", 257, 32, 1, 257, 9), "M MUST BE AT MOST 29 FOR THESE VALUES"),
    ],
)
def test_refusals(call, expected):
    assert refusal(*call) == expected
