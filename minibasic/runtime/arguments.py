"""Numbers used as bytes and addresses."""

from minibasic.errors import BasicError
from minibasic.numbers.arithmetic import whole
from minibasic.numbers.digits import format_number


def whole_up_to(most: int, value: float, what: str) -> int:
    number = whole(value)
    if not 0 <= number <= most:
        shown = format_number(value).decode()
        raise BasicError("DATA", f"{what} must be from 0 to {most}, not {shown}")
    return number


def byte(value: float, what: str) -> int:
    return value if type(value) is int and 0 <= value <= 255 else whole_up_to(255, value, what)


def address(value: float) -> int:
    return whole_up_to(0xFFFF, value, "an address")
