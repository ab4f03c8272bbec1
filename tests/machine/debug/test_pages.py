"""The manual's pages on the assembler and the monitor say what the program does."""

import io
import re
from pathlib import Path

from machine.debug.monitor import Monitor
from machine.mz80k.computer import MZ80K
from minibasic.console.stream import StreamConsole

DOCS = Path(__file__).parents[3] / "docs"
ASSEMBLER, MONITOR = ((DOCS / name).read_text("utf-8") for name in ("assembler.md", "monitor.md"))


def block(page, language):
    return re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1]


def test_the_session_and_the_table_of_commands(tmp_path):
    (tmp_path / "double.asm").write_text(block(ASSEMBLER, "asm"))
    monitor = Monitor(MZ80K(StreamConsole(io.StringIO())), folder=tmp_path)
    session = block(MONITOR, "monitor")
    lines = re.findall(r"^\* (.*)", session, re.MULTILINE)
    assert "".join(f"* {line}\n{monitor.execute(line)}\n" for line in lines) == session
    for command in monitor.commands:
        assert f"| `{command.syntax}` |" in MONITOR
