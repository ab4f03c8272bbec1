import itertools
import math
import random

import pytest

from minibasic.library.formats import LibraryError
from tests.stdlib.harness import EDGE_PRIMES, samples, set_up

LARGEST = 256**104 - 1
_rng = random.Random(7)
SIZES = [0, 1, 255, 256, 65535, 65536, 2**32 - 1, *(_rng.randrange(10**n) for n in (9, 20, 78))]
VALUES = sorted({sign * size for size in SIZES for sign in (1, -1)})


@pytest.fixture
def z():
    return set_up(37)


def test_arithmetic(z):
    for x, y in itertools.product(VALUES, repeat=2):
        assert z.gadd(x, y) == x + y
        assert z.gsub(x, y) == x - y
        assert z.gmul(x, y) == x * y
        assert z.gcmp(x, y) == 1 + (x > y) - (x < y)


def test_division_rounds_down(z):
    for x, y in itertools.product(VALUES, repeat=2):
        if y:
            assert (z.gdiv(x, y), z.gres(x, y)) == divmod(x, y)
    assert z.gdiv(LARGEST, LARGEST // 3) == 3
    assert z.gres(LARGEST - 1, LARGEST) == LARGEST - 1


def test_gcd(z):
    for x, y in [(0, 0), (0, -5), (-5, 0), (-12, 18), (6 * 10**20 + 6, -(9 * 10**25 + 9))]:
        assert z.ggcd(x, y) == math.gcd(x, y)


def test_small_operands(z):
    for n in (0, 1, -1, 256, -256, -65536, 2**31 - 1, -(2**31)):
        assert z.gval(n) == n
    for x in VALUES:
        assert z.gneg(x) == -x
        assert z.copy(x) == x
        for word in (1, 10, 65535):
            assert z.divword(abs(x), word) == divmod(abs(x), word)
            assert z.mulword(abs(x), word, 65535) == abs(x) * word + 65535
    assert [z.gword(word) for word in (0, 255, 65535)] == [0, 255, 65535]


def test_powers(z):
    for x, n in [(0, 0), (0, 3), (-1, 65535), (-3, 5), (251, 64), (2, 831), (65521, 32)]:
        assert z.gpow(x, n) == x**n


@pytest.mark.parametrize(
    ("x", "least"),
    [(0, 0), (1, 1), (2, 2), (3, 3), (4, 2), (9, 3), (-35, 5), (63001, 251), (65521, 65521),
     (1000003, 1000003), (7 * 10**40 + 7, 7)],
)  # fmt: skip
def test_least_factor(z, x, least):
    assert z.gfac(x) == least


@pytest.mark.slow
def test_least_factor_at_the_end_of_its_reach(z):
    assert z.gfac(65521**2) == 65521
    assert z.gfac(4294967291) == 4294967291
    with pytest.raises(LibraryError):
        z.gfac(65537**2)


@pytest.mark.parametrize(
    ("name", "operands"),
    [("GADD", (LARGEST, 1)), ("GSUB", (-LARGEST, 1)), ("GMUL", (LARGEST, 2)),
     ("GMUL", (LARGEST, LARGEST)), ("GPOW", (2, 832)), ("GPOW", (3, 65535)), ("GDIV", (1, 0)),
     ("GRES", (1, 0)), ("GREAD", (str(LARGEST + 1),))],
)  # fmt: skip
def test_refusals(z, name, operands):
    with pytest.raises(LibraryError, match="refused"):
        z.call(name, *operands)


def test_decimal_text(z):
    for x in [*VALUES, -LARGEST]:
        assert z.gwrite(x) == str(x)
        assert z.gread(str(x)) == x
    assert z.gread(" + 4 841 789 050 865 438 960 ") == 4841789050865438960
    assert z.gwrite(z.gread("-000")) == "0"


@pytest.mark.parametrize("text", ["", " ", "-", "+-1", "1-", "1.5", "1E+9", "/", ":", "X", "1\0"])
def test_text_that_is_no_integer(z, text):
    with pytest.raises(LibraryError):
        z.gread(text)


@pytest.mark.parametrize("p", EDGE_PRIMES)
@pytest.mark.parametrize("m", [1, 5])
def test_to_and_from_hensels(p, m):
    z = set_up(p, m)
    for x in VALUES[::3]:
        assert z.hfromg(x) == x % p**m
    for x in samples(p, m, 1):
        assert z.gfromh(x) == x


def test_a_hensel_too_long_for_a_grand_entier():
    with pytest.raises(LibraryError):
        set_up(251, 124).gfromh(-1)
