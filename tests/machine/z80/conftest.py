import pytest

from machine.z80 import tiers


@pytest.fixture
def eager(monkeypatch):
    """Translate after a few thousand T-states, and enter translated code however briefly."""
    for name in ("IMPORT_COST", "TARGET_COST", "ENTRY_COST"):
        monkeypatch.setattr(tiers, name, 0)
    monkeypatch.setattr(tiers, "MODULE_COST", 2000)
    for name in ("SAMPLING", "HOT"):
        monkeypatch.setattr(tiers, name, 1)


@pytest.fixture
def translated_ticks(monkeypatch):
    """The T-states of each run of translated code, so that a test can show that there were some."""
    from machine.z80.jit.engine import Engine

    runs = []
    run = Engine.run

    def counted(engine, state, ticks):
        start = state.ticks
        result = run(engine, state, ticks)
        runs.append(state.ticks - start)
        return result

    monkeypatch.setattr(Engine, "run", counted)
    return runs
