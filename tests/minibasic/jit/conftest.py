import pytest

from minibasic.jit.unit import Unit


@pytest.fixture
def translated_ticks(monkeypatch):
    """Translate early, enter at every chance, and list the MZ-80 time of each entry."""
    spent, run = [], Unit.run

    def counting(unit, block):
        result = run(unit, block)
        spent.append(result[1])
        return result

    monkeypatch.setattr(Unit, "run", counting)
    monkeypatch.setattr("minibasic.jit.tiers.HOT_TICKS", 2_000_000)
    monkeypatch.setattr("minibasic.jit.tiers._LONGEST_REST", 0)
    monkeypatch.setattr("minibasic.runtime.driver._BLOCKS_BETWEEN_CHECKS", 1)
    return spent
