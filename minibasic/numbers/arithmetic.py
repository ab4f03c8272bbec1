"""The four operations and INT, giving the original's bits. docs/arithmetic.md has the rules.

A number is an int between -SMALL and SMALL, or a float that five bytes can hold. Every BASIC
program spends its time here, so the usual cases are done in a few double-precision steps, whose
21 spare bits make them exact; the rest go to `mantissa`.
"""

from collections.abc import Callable
from math import floor, frexp, ldexp, ulp

from minibasic.errors import BasicError
from minibasic.numbers.mantissa import (
    LEAST,
    LIMIT,
    LOST_COLUMNS,
    SMALL,
    join,
    overflow,
    product,
    quotient,
    rounded,
    split,
)
from minibasic.numbers.scaling import DIGITS, from_decimal, to_decimal

__all__ = [
    "SMALL",
    "add",
    "divide",
    "from_bytes",
    "from_python",
    "int_if_small",
    "integer",
    "integer_quotient",
    "multiply",
    "subtract",
    "to_bytes",
    "whole",
]

# ulp(x) * _SPARE is the weight of the last of x's 32 bits.
_SPARE = 2.0**21
# Veltkamp's split: with c = x * _SPLITTER, c - (c - x) is x rounded to 32 bits.
_SPLITTER = _SPARE + 1
# Adding and then subtracting unit * _ROUNDER rounds to a multiple of unit.
_ROUNDER = 1.5 * 2.0**52
# Results whose squares lie between these are well inside the range.
_SAFE_LOW, _SAFE_HIGH = 1e-38, 8e37
# A difference of fewer units of the last place than this becomes 0.
NOISE = 63.0
# The lost columns of a product leave at least this share of it.
_KEPT = 1 - LOST_COLUMNS * 2.0 ** (LOST_COLUMNS - 62)
# Nine bits at most: such a factor leaves those columns empty.
_SHORT = frozenset(range(-512, 512))
# Makes a product that lies on a half round away from 0.
_TIE_BREAKER = 1 + 2.0**-48
# Rounding to eight digits moves a number by less than this share of it.
FORGIVEN = 6e-8
_STRETCH, _SHRINK = 1 + FORGIVEN, 1 - FORGIVEN
_SMALL = float(SMALL)


def add(a: float, b: float) -> float:
    """a + b, after the smaller has lost its bits below the last bit of the larger."""
    total = a + b
    if type(total) is int and -SMALL < total < SMALL:
        return total
    if total < 0.0:
        sign, a, b = -1.0, -a, -b
    else:
        sign = 1.0
    if a < b:
        a, b = b, a
    # Now a is the larger in magnitude, and is not negative.
    unit = ulp(a) * _SPARE
    rounder = unit * _ROUNDER
    aligned = b + rounder - rounder
    if b >= 0.0:
        total = a + (aligned - unit if aligned > b else aligned)
        if total >= unit * 4294967296.0:
            if total >= LIMIT:
                raise overflow()
            total -= total % (unit + unit)
        return total * sign
    total = a + (aligned + unit if aligned < b else aligned)
    if total < unit * NOISE or total < LEAST:
        return 0
    if total.is_integer() and total < _SMALL:
        return floor(total * sign)
    return total * sign


def subtract(a: float, b: float) -> float:
    return add(a, -b)


def multiply(a: float, b: float) -> float:
    """a * b, rounded; the original rounds down some products that lie just above a half."""
    exact = a * b
    if type(exact) is int and -SMALL < exact < SMALL:
        return exact
    most = exact * _TIE_BREAKER
    c = most * _SPLITTER
    nearest = c - (c - most)
    if _SAFE_LOW < nearest * nearest < _SAFE_HIGH:
        if nearest == exact:
            return int_if_small(nearest)
        # What the lost columns held matters only if it could tip the rounding.
        least = exact * _KEPT
        c = least * _SPLITTER
        if c - (c - least) == nearest or b in _SHORT or a in _SHORT:
            return nearest
    elif not exact:
        return 0
    magnitude = join(product(split(a), split(b)))
    return magnitude if exact > 0.0 else -magnitude


def divide(a: float, b: float) -> float:
    """a / b, cut off after 32 bits, or after 31 if a's mantissa is less than b's."""
    try:
        close = a / b
    except ZeroDivisionError:
        if _wraps(a, b):
            return 0
        raise BasicError("DATA", "division by zero") from None
    if close.is_integer() and -_SPARE < close < _SPARE:
        return floor(close)
    if _SAFE_LOW < close * close < _SAFE_HIGH:
        unit = ulp(a) / ulp(b) * 2.0**-31
        rounder = unit * _ROUNDER
        nearest = close + rounder - rounder
        if nearest != close:
            if close > 0.0:
                return nearest if nearest < close else nearest - unit
            return nearest if nearest > close else nearest + unit
        # With a long divisor, double precision itself may have rounded up to this.
        if b in _SHORT:
            return int_if_small(close)
    elif _wraps(a, b):
        return 0
    magnitude = join(quotient(split(a), split(b)))
    return magnitude if close > 0.0 else -magnitude


def int_if_small(x: float) -> float:
    return floor(x) if x.is_integer() and abs(x) < _SMALL else x


def _wraps(a: float, b: float) -> bool:
    """The original misses the overflow when the two exponents are as far apart as can be."""
    return abs(a) >= LIMIT / 2 and abs(b) < LEAST * 2


def integer_quotient(a: float, b: float) -> float:
    """INT(a / b), the heart of BASIC's remainder; it seldom needs the quotient's last bits."""
    if b:
        close = a / b
        n = floor(close * _STRETCH)
        if 0 <= n <= close:
            return n
    return integer(divide(a, b))


def integer(x: float) -> float:
    """INT: the floor of x as PRINT shows it, that is, rounded to eight digits."""
    if type(x) is int:
        return x
    n = floor(x * (_STRETCH if x > 0.0 else _SHRINK))
    if n <= x:
        return n
    digits, power = to_decimal(x)
    if power > DIGITS:
        magnitude = from_decimal(digits, power - DIGITS)
        return magnitude if x > 0 else -magnitude
    n = (digits if x > 0 else -digits) // 10 ** (DIGITS - power)
    return n if -SMALL < n < SMALL else float(n)


# A number as a subscript, address or byte: nothing is forgiven, and -0.5 stays out of range.
whole: Callable[[float], int] = floor


def from_python(x: float) -> float:
    """The five-byte number nearest to any Python number."""
    if not -LIMIT < x < LIMIT:
        raise overflow()
    if not x:
        return 0
    fraction, exponent = frexp(abs(x))
    magnitude = join(rounded(int(ldexp(fraction, 53)), exponent - 53))
    return magnitude if x > 0 else -magnitude


def to_bytes(x: float) -> bytes:
    """The five bytes of a variable that holds x."""
    mantissa, exponent = split(x) if x else (0, -96)
    return bytes([(x >= 0) << 7 | exponent + 96]) + mantissa.to_bytes(4, "little")


def from_bytes(data: bytes) -> float:
    """The number that five bytes hold."""
    magnitude = join((int.from_bytes(data[1:], "little"), (data[0] & 0x7F) - 96))
    return magnitude if data[0] & 0x80 else -magnitude
