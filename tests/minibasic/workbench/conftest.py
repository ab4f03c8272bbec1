import pytest

from tests.minibasic.workbench.rig import Terminal, make_bench, results


@pytest.fixture(autouse=True)
def state(tmp_path, monkeypatch):
    """The folder of history and recovery copies, new for each test."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / ".state"))
    monkeypatch.setenv("COLUMNS", "80")
    return tmp_path / ".state" / "minibasic"


@pytest.fixture
def talk(tmp_path):
    """Pipe lines into a new workbench, and return its results."""
    return lambda *lines: results(make_bench(tmp_path, lines))


@pytest.fixture
def start(tmp_path):
    terminals = []

    def start(**options):
        terminals.append(Terminal(tmp_path, **options))
        return terminals[-1]

    yield start
    for terminal in terminals:
        terminal.child.close(force=True)
