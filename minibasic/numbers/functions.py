"""Powers, logarithms and trigonometry."""

import math
from collections.abc import Callable

from minibasic.errors import BasicError
from minibasic.numbers.arithmetic import from_python

PI = 0xC90FDAA1 / 2**30


def _rounded(function: Callable[..., float]) -> Callable[..., float]:
    def rounded(*arguments: float) -> float:
        try:
            return from_python(function(*arguments))
        except (ValueError, OverflowError):
            raise BasicError("DATA", "the function has no value there") from None

    return rounded


power, sqr, exp, ln, log, sin, cos, tan, atn = map(
    _rounded,
    (math.pow, math.sqrt, math.exp, math.log, math.log10, math.sin, math.cos, math.tan, math.atan),
)
