"""The four operations on five-byte numbers."""

import math

from minibasic.errors import BasicError

SMALL = 2**24


def from_python(x: float) -> float:
    """The nearest five-byte number."""
    if not abs(x) < 2.0**63:
        raise BasicError("DATA", "the result is too large: numbers end at about 9.2E+18")
    fraction, exponent = math.frexp(x)
    if exponent < -63:
        return 0
    x = math.ldexp(round(fraction * 2**32), exponent - 32)
    return int(x) if x.is_integer() and -SMALL < x < SMALL else x


def to_bytes(x: float) -> bytes:
    if not x:
        return b"\x80\0\0\0\0"
    fraction, exponent = math.frexp(abs(x))
    return bytes([(x > 0) << 7 | exponent + 64]) + int(fraction * 2**32).to_bytes(4, "little")


def from_bytes(data: bytes) -> float:
    x = math.ldexp(int.from_bytes(data[1:], "little"), (data[0] & 127) - 96)
    return from_python(x if data[0] & 128 else -x)


def add(a: float, b: float) -> float:
    return from_python(a + b)


def subtract(a: float, b: float) -> float:
    return from_python(a - b)


def multiply(a: float, b: float) -> float:
    return from_python(a * b)


def divide(a: float, b: float) -> float:
    if not b:
        raise BasicError("DATA", "division by zero")
    return from_python(a / b)


def integer(x: float) -> float:
    return from_python(math.floor(x))


def whole(x: float) -> int:
    return int(x)
