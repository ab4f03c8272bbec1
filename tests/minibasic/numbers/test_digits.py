"""Every expected value here was printed or stored by the original."""

import pytest

from minibasic.errors import BasicError
from minibasic.numbers.arithmetic import to_bytes
from minibasic.numbers.digits import format_number, read_number


@pytest.mark.parametrize(
    ("typed", "printed"),
    [
        (b".", b"0"),
        (b".5", b"0.5"),
        (b".01", b"0.01"),
        (b".001", b".1E-02"),
        (b"99999999", b"99999999"),
        (b"100000000", b".1E+09"),
        (b"123456789", b".12345679E+09"),
        (b"9E+18", b".9E+19"),
        (b"1E-19", b".1E-18"),
        (b"2E-20", b"0"),
        (b"1E+0", b"10"),
        (b"1E-0", b"1"),
        (b"1E+001", b"10"),
        (b"1E+99", b"0"),
    ],
)
def test_read_and_print(typed, printed):
    assert format_number(read_number(typed)) == printed


def test_trailing_zeros_change_the_last_bit():
    lowest_bytes = [to_bytes(read_number(text))[1] for text in (b".1", b".10", b".100")]
    assert lowest_bytes == [0xCD, 0xCC, 0xCE]


@pytest.mark.parametrize(
    ("typed", "hint"),
    [(b"9.3E+18", "too large"), (b"0E+19", "too large"), (b"1E-100", "two digits")],
)
def test_refused(typed, hint):
    with pytest.raises(BasicError, match=hint) as caught:
        read_number(typed)
    assert caught.value.kind == "DATA"
