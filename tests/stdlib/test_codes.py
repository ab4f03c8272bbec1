"""FACTHE, ROOTHE and GPOWP, against Python's integers."""

import random
from math import factorial

import pytest

from minibasic.library.formats import LibraryError
from tests.stdlib.harness import EDGE_PRIMES, set_up


@pytest.mark.parametrize("p", EDGE_PRIMES)
def test_facthe(p):
    for n in (0, 1, 2, 37, 256, 300):
        rest = factorial(n)
        while rest % p == 0:
            rest //= p
        assert set_up(p, 3).facthe(n) == rest % p**3


@pytest.mark.parametrize("p", EDGE_PRIMES)
def test_roothe(p):
    roots = {x * x % p: x for x in range(p // 2 + 1)}
    z = set_up(p, 2)
    for x in (0, 1, p - 1, (p // 2) ** 2, *random.Random(p).sample(range(p * p), 4)):
        if x % p in roots:
            assert z.roothe(x) == roots[x % p]
        else:
            with pytest.raises(LibraryError):
                z.roothe(x)


@pytest.mark.parametrize("p", [2, 251, 65521])
def test_gpowp(p):
    rng = random.Random(p)
    for k in (0, 1, 128, 255, 256, -77, rng.getrandbits(40)):
        for modulus in (1, 4, -1000003, rng.getrandbits(100)):
            assert set_up(p).gpowp(k, modulus) == pow(p, abs(k), modulus)


@pytest.mark.parametrize("modulus", [0, 10**200 + 1])
def test_gpowp_refuses(modulus):
    with pytest.raises(LibraryError):
        set_up(7).gpowp(10**6, modulus)
