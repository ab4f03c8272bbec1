"""Properties that are tried briefly in the quick tests, and at length in the slow ones."""

import pytest
from hypothesis import given, settings


def fuzzed(*strategies):
    def make_test(check):
        @pytest.mark.parametrize("count", [300, pytest.param(30_000, marks=pytest.mark.slow)])
        def test(count):
            settings(max_examples=count)(given(*strategies)(check))()

        return test

    return make_test
