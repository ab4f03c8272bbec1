"""Roots, powers, logarithms and trigonometry, with the original's rounding errors.

The methods were inferred and the coefficients fitted from the original's results, so each step
and each last bit matters: programs print these errors, and compare numbers that carry them.
"""

from functools import lru_cache
from math import floor, frexp, ldexp, trunc, ulp

from minibasic.errors import BasicError
from minibasic.numbers.arithmetic import add, divide, integer, multiply
from minibasic.numbers.mantissa import overflow, split

PI = 0xC90FDAA1 / 2**30
HALF_PI = PI / 2
LN_2 = 0xB17217F8 / 2**32
LOG_E = 0xDE5BD8A9 / 2**33
ROOT_2 = 0xB504F333 / 2**31
# 3 + 2 sqrt(2), which stretches (m - sqrt(2)) / (m + sqrt(2)) over -1..1 for m in 1..2.
LN_STRETCH = 0xBA827999 / 2**29
LEAST_SIGNED = 2.0**-64  # SGN takes the very smallest positive numbers for 0
# Rounding to 32 bits cannot make a number larger than this many times itself.
_ROUNDED_UP = 1 + 2.4e-10


class _Polynomial:
    """Horner's rule in five-byte arithmetic, for arguments in -1..1."""

    def __init__(self, *coefficients: float) -> None:
        """The highest coefficient comes first; each must outweigh all that is added to it."""
        self.coefficients = coefficients
        units = [(c, ulp(c) * 2**21) for c in coefficients[1:]]
        self._steps = [(c, unit, _ROUNDED_UP / unit, unit * 2**32) for c, unit in units]

    def at(self, x: float) -> float:
        """Each step is add(coefficient, multiply(value, x)), with a known larger operand."""
        value = self.coefficients[0]
        for coefficient, unit, to_units, carry in self._steps:
            # The sum keeps whole units of the product, which its rounding seldom changes.
            exact = value * x
            term = trunc(exact * to_units) * unit
            if abs(term) > abs(exact):
                term = trunc(multiply(value, x) / unit) * unit
            value = coefficient + term
            if value >= carry:
                value -= value % (unit + unit)
        return value

    def odd_at(self, x: float) -> float:
        """x P(x^2)."""
        return multiply(x, self.at(multiply(x, x)))


# sin(x pi/2), in odd powers
SINE = _Polynomial(
    0x9F0A0FDC / 2**44,
    -0x99298F61 / 2**39,
    0xA33477C8 / 2**35,
    -0xA55DE185 / 2**32,
    0xC90FDA94 / 2**31,
)
# atan(x), in odd powers
ARCTANGENT = _Polynomial(
    -0xDF569ACA / 2**41,
    0xABCC7712 / 2**38,
    -0xF85EB223 / 2**37,
    0xE9906320 / 2**36,
    -0xAAE03DEE / 2**35,
    0xDFD51A4F / 2**35,
    -0x9203AFE3 / 2**34,
    0xCCC77B2A / 2**34,
    -0xAAAA9617 / 2**33,
    1.0,
)
# 2^(x + 1/2)
POWER_OF_TWO = _Polynomial(
    0xE3908D71 / 2**44,
    0xF862DF20 / 2**41,
    0xDEDD6DE1 / 2**38,
    0xA0C1338B / 2**35,
    0xADF14A89 / 2**33,
    0xFAF23334 / 2**32,
    0xB504F336 / 2**31,
)
# 2 atanh(x / LN_STRETCH), in odd powers
LOGARITHM = _Polynomial(
    0xAFCC62AF / 2**51,
    0xF947E99F / 2**46,
    0xDCAA82A4 / 2**40,
    0xAFB0CCBF / 2**33,
)


def sign(x: float) -> int:
    return (x >= LEAST_SIGNED) - (x < 0)


def sqr(x: float) -> float:
    """Three of Newton's steps from a straight line."""
    if x < 0:
        raise BasicError("DATA", "a negative number has no square root")
    if not x:
        return 0
    fraction, exponent = frexp(x)
    if exponent & 1:
        guess, last_bit = add(multiply(fraction, 0.4375), 0.28125), 1
    else:
        guess, last_bit = add(multiply(fraction, 0.5625), 0.4375), 2
    # The root stays in 1/2..1, so division and addition come down to this, in units of 2^-32.
    root, dividend = split(guess)[0], floor(fraction * 2.0**63)
    for _ in range(3):
        root = root + dividend // root * last_bit >> 1
    return ldexp(root, (exponent + 1 >> 1) - 32)


def exp(x: float) -> float:
    """2^(x / ln 2), and the reciprocal for negative x."""
    twos = divide(abs(x), LN_2)
    if twos >= 63.0:
        if x < 0:
            return 0
        raise overflow()
    exponent = floor(twos)
    value = ldexp(POWER_OF_TWO.at(add(twos - exponent, -0.5)), exponent)
    return divide(1.0, value) if x < 0 else value


def ln(x: float) -> float:
    """ln(m / sqrt 2) + (e + 1/2) ln 2 for x = m 2^e; smaller numbers are brought above 1."""
    if x < 1.0:
        if x <= 0.0:
            raise BasicError("DATA", "only a positive number has a logarithm")
        return 2 * ln(sqr(x)) if x < 2.0**-55 else -ln(divide(1.0, x))
    fraction, exponent = frexp(x)
    ratio = divide(add(2.0 * fraction, -ROOT_2), add(2.0 * fraction, ROOT_2))
    return add(LOGARITHM.odd_at(multiply(ratio, LN_STRETCH)), multiply(exponent - 0.5, LN_2))


def log(x: float) -> float:
    """The logarithm to base 10."""
    return multiply(ln(x), LOG_E)


@lru_cache(maxsize=1024)  # the dearest function, and mostly called on the same few whole numbers
def power(base: float, exponent: float) -> float:
    """EXP(LN(base) * exponent), even for whole numbers. Every power of 0 is 0."""
    if base > 0:
        return exp(multiply(ln(base), exponent))
    if not base:
        return 0
    count = integer(exponent)
    if add(exponent, -count):
        raise BasicError("DATA", "a negative number can be raised only to a whole power")
    magnitude = power(-base, count)
    return -magnitude if count % 2 else magnitude


def sin(x: float) -> float:
    quarter_turns = divide(abs(x), HALF_PI)
    quadrant = floor(quarter_turns)
    rest = quarter_turns - quadrant
    value = SINE.odd_at(add(1.0, -rest) if quadrant & 1 else rest)
    return value if (quadrant & 2 == 0) == (x > 0) else -value


def cos(x: float) -> float:
    return sin(add(HALF_PI, -x))


def tan(x: float) -> float:
    cosine = cos(x)
    if not cosine:
        raise BasicError("DATA", "TAN has no value where COS is 0")
    return divide(sin(x), cosine)


def atn(x: float) -> float:
    if x < 0:
        return -atn(-x)
    if x <= 1.0:
        return ARCTANGENT.odd_at(x)
    return add(HALF_PI, -ARCTANGENT.odd_at(divide(1.0, x)))
