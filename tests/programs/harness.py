"""Puts questions to the bundled programs."""

from functools import cache, lru_cache

import pytest

from minibasic import Session
from minibasic.errors import Break


@cache
def session():
    """One machine serves every run, so that the library is translated once."""
    return Session(time_limit=600)


@lru_cache(maxsize=1)
def _load(program):
    """A program that stays in memory keeps its compiled lines."""
    session().load(program)


def output(program, *answers):
    """`program` is a bundled program's name, or a program's text."""
    _load(program)
    return session().run(answers=answers)


def run(program, *answers):
    return output(program, *answers).splitlines()


def refusal(program, *answers):
    """The last line that a program prints before it STOPs."""
    with pytest.raises(Break) as stop:
        run(program, *answers)
    assert type(stop.value) is Break
    return stop.value.output.splitlines()[-1]
