import itertools
import random

import pytest

from tests.stdlib.harness import set_up

BYTES = [0, 1, 2, 127, 128, 254, 255]
WORDS = [0, 1, 255, 256, 32767, 32768, 65535]


def triples(edges):
    rng = random.Random(1)
    scattered = [[rng.randrange(edges[-1]) for _ in range(3)] for _ in range(200)]
    return [*itertools.product(edges, repeat=3), *scattered]


def test_multsc():
    for x, y, z in triples(BYTES):
        assert set_up(37).multsc(x, y, z) == x * y + z


def test_multsw_and_mulbyte():
    for x, y, z in triples(WORDS):
        assert set_up(257).multsw(x, y, z) == x * y + z
        assert set_up(257).mulbyte(x, y % 256) == x * (y % 256)


@pytest.mark.parametrize("p", [2, 3, 37, 127, 131, 251])
def test_redsc(p):
    for u in [0, p - 1, p, 256 * p - 1, *random.Random(p).sample(range(256 * p), 200)]:
        assert set_up(p).redsc(u) == divmod(u, p)


def test_redsw_and_divbyte():
    for d, high, low in triples(WORDS):
        if d:
            for u in (high % d << 16 | low, (d - 1) << 16 | low):
                assert set_up(257).redsw(u, d) == divmod(u, d)
                assert set_up(257).divbyte(u >> 8, d) == divmod(u >> 8, d)
