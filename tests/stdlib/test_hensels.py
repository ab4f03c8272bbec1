import random

import pytest

from minibasic.library import formats
from minibasic.library.formats import LibraryError
from tests.stdlib.harness import EDGE_PRIMES, samples, set_up

sizes = pytest.mark.parametrize(("p", "m"), [(p, m) for p in EDGE_PRIMES for m in (1, 2, 7)])


def valuation(x, p, m):
    return next((n for n in range(m) if x % p ** (n + 1)), m)


@sizes
def test_sums_and_products(p, m):
    z, values = set_up(p, m), samples(p, m, 3)
    for x, y in [*zip(values, values, strict=True), *zip(values, values[::-1], strict=True)]:
        assert z.addhe(x, y) == (x + y) % p**m
        assert z.subhe(x, y) == (x - y) % p**m
        assert z.multhe(x, y) == x * y % p**m
        assert z.sqrhe(x) == x * x % p**m
        assert z.neghe(x) == -x % p**m
        assert z.copyhe(x) == x


@pytest.mark.parametrize("p", [2, 251, 257, 65521])
def test_the_longest_hensels(p):
    m = formats.most_digits(p)
    z = set_up(p, m)
    for x in (p**m - 1, *samples(p, m, 1)[4:], (p**m - 1) // (p + 1)):
        assert z.multhe(x, p**m - 1) == -x % p**m
        assert z.sqrhe(x) == x * x % p**m
        assert z.uphe(x, 1) == x * p % p**m


@sizes
def test_words_and_shifts(p, m):
    z = set_up(p, m)
    for word in (0, 1, p - 1, p, 255, 256, 65535):
        assert z.sethe(word) == word % p**m
        for x in samples(p, m, 1):
            assert z.multmx(word, x) == word * x % p**m
    for x in samples(p, m, 1):
        assert z.valhe(x) == valuation(x, p, m)
        for n in (0, 1, m - 1, m, 255):
            assert z.uphe(x, n) == x * p**n % p**m
            assert z.downhe(x, n) == x // p**n


@sizes
def test_powers_and_inverses(p, m):
    z = set_up(p, m)
    for x in [p - 1, *samples(p, m, 1)]:
        for k in (0, 1, 2, 256, 1000003):
            assert z.exphe(x, k) == pow(x, k, p**m)
        if x % p:
            assert z.invhe(x) == pow(x, -1, p**m)
            assert z.exphe(x, -5) == pow(x, -5, p**m)
        else:
            with pytest.raises(LibraryError):
                z.invhe(x)
            with pytest.raises(LibraryError):
                z.exphe(x, -1)


@pytest.mark.parametrize(("p", "m"), [(2, 9), (3, 11), (5, 10), (13, 5), (37, 4), (257, 2)])
def test_exponents_of_78_digits(p, m):
    k = random.Random(p).randrange(10**77, 10**78)
    for x in (p + 1, p - 1, samples(p, m, 1)[4]):
        assert set_up(p, m).exphe(x, k) == pow(x, k, p**m)
    order = (p - 1) * p ** (m - 1)
    for exponent in (k, -k, order, order - 1, 0):
        assert abs(set_up(p, m).redexp(exponent)) == abs(exponent) % order
        assert (set_up(p, m).redexp(exponent) - exponent) % order == 0


@sizes
def test_teichmuller(p, m):
    for x in [3 % p**m, *samples(p, m, 1)]:
        sign = (2 - x % 4) % 2**m if x % 2 else 0
        assert set_up(p, m).teich(x) == (sign if p == 2 else pow(x, p**m, p**m))


@pytest.mark.parametrize(("p", "m"), [(2, 5), (5, 3), (7, 9), (13, 6), (37, 1), (37, 5), (257, 2)])
@pytest.mark.parametrize("k", [0, 3, 32, 10**30])
def test_power_sums(p, m, k):
    def sums(bases, top):
        return [sum(pow(x, top - 2 * i, p**m) for x in bases) % p**m for i in range(3)]

    assert set_up(p, m).lehmer(k, 3) == sums(range(p - 6, 0, -6), k - 1)
    assert set_up(p, m).powsum(k, 3) == sums(range(1, p), k)


@pytest.mark.parametrize(
    ("p", "m", "k"),
    [(257, 7, 2**56 + 2), (257, 8, 2**56 + 2), (257, 8, 2**56 + 3), (257, 9, 256 * 257**7 + 3),
     (263, 10, 10**70), (263, 12, -(10**20)), (257, 38, 10**18), (257, 39, 10**18)],
)  # fmt: skip
def test_power_sums_by_the_binomial_series_and_just_outside_its_range(p, m, k):
    sums = [sum(pow(x, e, p**m) for x in range(p - 6, 0, -6)) % p**m for e in (k - 1, k - 3)]
    assert set_up(p, m).lehmer(k, 2) == sums


@pytest.mark.parametrize("p", [37, 257])
def test_addpow(p):
    z = set_up(p, 3)
    before = z.powsum(4, 3)
    z.cpu.hl, z.cpu.bc, z.cpu.a = formats.register_address(0), 1000, 3
    z.cpu.de = formats.register_address(4)
    z.cpu.memory[z.cpu.hl : z.cpu.hl + 6] = formats.hensel_bytes(5, p, 6)[:6]
    z.run("ADDPOW")
    after = [formats.read_hensel(z.cpu.memory, formats.register_address(n)) for n in (2, 3, 4)]
    assert after == [(old + 5 * 1000 ** (4 - 2 * i)) % p**3 for i, old in enumerate(before)]


@pytest.mark.parametrize("p", [2, 3, 5, 7, 13, 17])
@pytest.mark.parametrize("m", [12, 15])
def test_powers_with_packed_digits(p, m):
    z = set_up(p, m)
    for x in [p - 1, p**m - 1, samples(p, m, 1)[4] // p * p + 1]:
        assert z.exphe(x, 70001) == pow(x, 70001, p**m)
    assert z.exphe(p + 1, -70001) == pow(p + 1, -70001, p**m)
    assert z.multhe(p**m - 1, p**m - 1) == 1
