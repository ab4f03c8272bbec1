import math
import random

import pytest

from minibasic.errors import BasicError
from minibasic.numbers import functions
from minibasic.numbers.arithmetic import from_python, integer, to_bytes
from minibasic.numbers.digits import format_number
from minibasic.numbers.functions import PI, atn, cos, exp, ln, log, power, sin, sqr, tan
from minibasic.numbers.rnd import Random


@pytest.mark.parametrize(
    ("function", "arguments", "stored"),
    [
        (sqr, [49], "c3ffffffdf"),
        (power, [37, 3], "d0fbffdcc5"),
        (power, [-2, 3], "440b000080"),
        (power, [0, 0], "8000000000"),
        (power, [0, -1], "8000000000"),
        (exp, [0], "c105000080"),
        (exp, [-44], "8000000000"),
        (ln, [1], "8000000000"),
        (ln, [2.0**-65], "4658e037b4"),
        (sin, [PI], "8000000000"),
        (cos, [0], "c10f000080"),
        (atn, [1], "c082da0fc9"),
    ],
)
def test_bytes_that_the_original_stores(function, arguments, stored):
    assert to_bytes(function(*arguments)).hex() == stored


def test_squares_have_whole_roots_for_print_and_int():
    for n in range(2000):
        assert (format_number(sqr(n * n)), integer(sqr(n * n))) == (b"%d" % n, n)


@pytest.mark.parametrize(
    ("name", "true", "low", "high"),
    [
        ("sqr", math.sqrt, 0, 100),
        ("exp", math.exp, -10, 10),
        ("ln", math.log, 0.001, 1000),
        ("log", math.log10, 0.001, 1000),
        ("sin", math.sin, -7, 7),
        ("cos", math.cos, -7, 7),
        ("tan", math.tan, -1, 1),
        ("atn", math.atan, -5, 5),
    ],
)
def test_close_to_the_true_function(name, true, low, high):
    rng = random.Random(name)
    for _ in range(1000):
        x = from_python(rng.uniform(low, high))
        assert getattr(functions, name)(x) == pytest.approx(true(x), rel=2e-8, abs=2e-8)


@pytest.mark.parametrize(
    ("function", "arguments", "hint"),
    [
        (sqr, [-1], "no square root"),
        (ln, [0], "positive"),
        (log, [-1], "positive"),
        (exp, [44], "too large"),
        (power, [2, 63], "too large"),
        (power, [-2, 0.5], "whole power"),
        (tan, [PI / 2], "COS is 0"),
    ],
)
def test_errors_name_their_cause(function, arguments, hint):
    with pytest.raises(BasicError, match=hint) as caught:
        function(*arguments)
    assert caught.value.kind == "DATA"


def test_rnd_starts_one_step_in_and_restarts():
    rnd = Random()
    printed = [format_number(rnd.next(x)) for x in (1, 5, 0, 1, -1)]
    assert printed == [b"0.66873021", b"0.38079484", b"0.20298827", b"0.66873021", b"0.20298827"]
