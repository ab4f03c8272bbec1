"""Numbers to and from decimal text."""

from minibasic.numbers.arithmetic import from_python


def read_number(text: bytes) -> float:
    return from_python(float(text))


def format_number(x: float) -> bytes:
    return b"%.8G" % x
