import re
from pathlib import Path

import pytest

from minibasic.golden import find_cases

GOLDEN = Path(__file__).parent / "golden"
CASES = find_cases(GOLDEN)


def without_clock_readings(output):
    """A bundled program puts them on lines with the word SECONDS."""
    return re.sub(r".*SECONDS.*", "", output)


def label(case):
    return str(case.expected.relative_to(GOLDEN).with_suffix(""))


@pytest.mark.parametrize("case", CASES, ids=label)
def test_prints_its_golden_output(case):
    outcome = case.run(time_limit=600)
    expected = case.expected.read_text("utf-8")
    assert without_clock_readings(outcome.output) == without_clock_readings(expected), (
        outcome.complaint
    )
