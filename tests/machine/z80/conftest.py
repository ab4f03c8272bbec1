import pytest

from machine.z80 import pages, tiers
from machine.z80.jit.engine import Engine
from machine.z80.jit.translator import Translator


@pytest.fixture
def eager(monkeypatch):
    """Translate after a few thousand T-states, and enter translated code however briefly."""
    for name in ("RECALL_COST", "START_COST", "IMPORT_COST", "TARGET_COST", "ENTRY_COST"):
        monkeypatch.setattr(tiers, name, 0)
    monkeypatch.setattr(tiers, "MODULE_COST", 2000)
    monkeypatch.setattr(tiers, "HOT", 1)


@pytest.fixture
def eager_stretches(monkeypatch):
    """Join instructions as soon as they have run. Gives the stretches that were joined."""
    for name in ("SAMPLING", "LESSON", "JOIN_AFTER"):
        monkeypatch.setattr(pages, name, 1)
    joined, join = [], pages.stretch_handler
    monkeypatch.setattr(
        pages, "stretch_handler", lambda *args: joined.append(args[0]) or join(*args)
    )
    return joined


@pytest.fixture
def modules(monkeypatch):
    """The text of each module that is compiled."""
    texts, compile_ = [], Engine.compile
    monkeypatch.setattr(Engine, "compile", lambda *args: texts.append(args[1]) or compile_(*args))
    return texts


@pytest.fixture
def translated_ticks(monkeypatch):
    """The T-states of each run of translated code, so that a test can show that there were some."""
    runs = []
    run = Translator.run

    def counted(translator, ticks):
        start = translator._state.ticks
        owed = run(translator, ticks)
        runs.append(translator._state.ticks - start)
        return owed

    monkeypatch.setattr(Translator, "run", counted)
    return runs
