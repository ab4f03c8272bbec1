"""The quick routes against a plain model of the rules in docs/arithmetic.md."""

import math
import random
from fractions import Fraction

import pytest

from minibasic.errors import BasicError
from minibasic.numbers.arithmetic import (
    SMALL,
    add,
    divide,
    from_bytes,
    from_python,
    integer,
    integer_quotient,
    multiply,
    subtract,
    to_bytes,
    whole,
)
from minibasic.numbers.digits import format_number, read_number
from tests.minibasic.numbers.cases import operand, pair

COUNTS = [10_000, pytest.param(500_000, marks=pytest.mark.slow)]


def unpack(x):
    data = to_bytes(x)
    return int.from_bytes(data[1:], "little"), (data[0] & 0x7F) - 96


def pack(mantissa, exponent, sign):
    while mantissa >> 32:
        mantissa, exponent = mantissa >> 1, exponent + 1
    x = math.ldexp(mantissa, exponent)
    return "DATA" if x >= 2**63 else 0 if x < 2**-65 else math.copysign(x, sign)


def plain_add(a, b):
    a, b = sorted((a, b), key=abs, reverse=True)
    (m, e), (n, f) = unpack(a), unpack(b)
    n >>= e - f
    if a * b >= 0:
        return pack(m + n, e, a)
    return pack(m - n, e, a) if m - n > 62 else 0


def plain_subtract(a, b):
    return plain_add(a, -b)


def plain_multiply(a, b):
    (m, e), (n, f) = unpack(a), unpack(b)
    total = sum(m << row >> 23 << 23 for row in range(32) if n >> row & 1)
    spare = 32 if total >> 63 else 31
    return pack(total + (1 << spare - 1) >> spare, e + f + spare, a * b)


def plain_divide(a, b):
    (m, e), (n, f) = unpack(a), unpack(b)
    if e - f == 127:
        return 0
    return pack((m << 31) // n, e - f - 31, a * b) if n else "DATA"


def outcome(function, *operands):
    try:
        result = function(*operands)
    except BasicError as error:
        return error.kind
    assert type(result) is float or -SMALL < result < SMALL
    assert from_bytes(to_bytes(result)) == result
    return result


@pytest.mark.parametrize("count", COUNTS)
def test_operations_follow_the_model(count):
    rng = random.Random(1)
    for _ in range(count):
        a, b = pair(rng)
        if rng.random() < 0.2:
            a, b = float(a), float(b)
        assert outcome(add, a, b) == plain_add(a, b), (a, b)
        assert outcome(subtract, a, b) == plain_subtract(a, b), (a, b)
        assert outcome(multiply, a, b) == plain_multiply(a, b), (a, b)
        assert outcome(divide, a, b) == plain_divide(a, b), (a, b)
        quotient = plain_divide(a, b)
        expected = quotient if quotient == "DATA" else integer(quotient)
        assert outcome(integer_quotient, a, b) == expected, (a, b)


@pytest.mark.parametrize("count", COUNTS)
def test_int_is_the_floor_of_what_prints(count):
    rng = random.Random(2)
    for _ in range(count):
        x = operand(rng)
        if abs(x) < 1e9:
            assert outcome(integer, x) == math.floor(Fraction(format_number(x).decode())), x


def test_small_is_the_end_of_exact_whole_numbers():
    assert plain_subtract(SMALL - 1, SMALL - 2) == subtract(SMALL - 1.0, SMALL - 2.0) == 1
    assert plain_subtract(SMALL, SMALL - 1) == subtract(float(SMALL), SMALL - 1) == 0


def test_whole_results_return_to_int():
    results = divide(12, 4), multiply(0.5, 6), subtract(3.5, 0.5), integer(3.7), read_number(b"3")
    assert [(type(result), result) for result in results] == [(int, 3)] * 5


def test_whole_forgives_nothing():
    assert [whole(x) for x in (3, 3 - 2**-30, 40.9, -0.5)] == [3, 2, 40, -1]


@pytest.mark.parametrize(
    ("x", "stored"),
    [(1, "c100000080"), (-1, "4100000080"), (0, "8000000000"), (0.1, "bdcdcccccc")],
)
def test_stored_form(x, stored):
    assert to_bytes(from_python(x)).hex() == stored
    assert from_bytes(bytes.fromhex(stored)) == from_python(x)


@pytest.mark.parametrize("x", [2**63, 2.0**63 - 1024, -1e300, 10**400, math.inf, math.nan])
def test_from_python_refuses_what_does_not_fit(x):
    with pytest.raises(BasicError, match="too large"):
        from_python(x)


def test_from_python_underflows_to_zero():
    assert from_python(1e-20) == from_python(-5e-324) == 0
