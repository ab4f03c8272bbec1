"""Puts questions to the bundled programs."""

from functools import cache

import pytest

from minibasic import Session
from minibasic.errors import Break


@cache
def session():
    """One machine serves every run, so that the library is translated once."""
    return Session(time_limit=600)


def output(program, *answers):
    return session().run(program, answers)


def run(program, *answers):
    return output(program, *answers).splitlines()


def refusal(program, *answers):
    """The last line that a program prints before it STOPs."""
    with pytest.raises(Break) as stop:
        run(program, *answers)
    assert type(stop.value) is Break
    return stop.value.output.splitlines()[-1]
