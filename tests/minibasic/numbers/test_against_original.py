import pytest

from minibasic.numbers.arithmetic import to_bytes
from minibasic.numbers.rnd import Random
from tests.minibasic.numbers.cases import KINDS
from tests.minibasic.numbers.differential import Ours, compare, read_records
from tests.minibasic.numbers.oracle import Oracle
from tests.original import needs_original


def test_recorded_results():
    ours, records = Ours(), list(read_records())
    assert len(records) > 100 * len(KINDS)
    assert [(*case, ours.run(*case)) for *case, _ in records] == records


@needs_original
@pytest.mark.parametrize("count", [30, pytest.param(5000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", KINDS)
def test_fresh_results(kind, count):
    for case, theirs, ours in compare(kind, count, seed=1982):
        assert ours == theirs, case


@needs_original
@pytest.mark.parametrize("count", [500, pytest.param(200_000, marks=pytest.mark.slow)])
def test_rnd_sequence(count):
    oracle, random = Oracle(), Random()
    for x in [1] * count + [0, 1, -1, 0.5]:
        assert to_bytes(random.next(x)).hex() == oracle.run("C=RND(A)", x, 0)
