from pathlib import Path

import pytest

from minibasic.golden import find_cases

GOLDEN = Path(__file__).parent / "golden"
CASES = find_cases(GOLDEN)


def label(case):
    return str(case.expected.relative_to(GOLDEN).with_suffix(""))


@pytest.mark.parametrize("case", CASES, ids=label)
def test_prints_its_golden_output(case):
    complaint = case.run().complaint
    assert not complaint, complaint
