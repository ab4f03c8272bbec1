"""Numbers as they are typed and printed."""

from minibasic.errors import BasicError
from minibasic.numbers.scaling import DIGITS, from_decimal, to_decimal

_DIGITS_READ = 9
_EXPONENT_DIGITS = 2


def read_number(text: bytes) -> float:
    """The value of an unsigned literal without spaces, such as b"1.5E-3" or even b".E-"."""
    if len(text) < DIGITS and text.isdigit():
        return int(text)
    mantissa, _, exponent = text.partition(b"E")
    units, _, decimals = mantissa.partition(b".")
    digits = (units + decimals).lstrip(b"0")
    ignored = len(digits[_DIGITS_READ:])
    power = _read_exponent(exponent) - len(decimals) + ignored
    return from_decimal(int(digits[:_DIGITS_READ] or b"0"), power)


def _read_exponent(text: bytes) -> int:
    digits = text.lstrip(b"+-").lstrip(b"0")
    if len(digits) > _EXPONENT_DIGITS:
        raise BasicError("DATA", "an exponent has two digits at most")
    if not digits:
        # The original reads E+0 as E+1.
        return 1 if text.startswith(b"+") else 0
    return -int(digits) if text.startswith(b"-") else int(digits)


def format_number(x: float) -> bytes:
    """x as STR$ gives it: eight digits at most, with an exponent outside 0.01 to 99999999."""
    if type(x) is int or not x:
        return b"%d" % x
    digits, power = to_decimal(x)
    text = (b"%d" % digits).rstrip(b"0")
    if not -1 <= power <= DIGITS:
        text = b".%bE%+03d" % (text, power)
    elif power <= 0:
        text = b"0." + b"0" * -power + text
    elif len(text) > power:
        text = text[:power] + b"." + text[power:]
    else:
        text = text.ljust(power, b"0")
    return b"-" + text if x < 0 else text
