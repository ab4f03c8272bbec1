"""`minibasic run` on a real pseudo-terminal, as a terminal emulator shows it."""

import os
import signal
import sys
import termios
from time import monotonic

import pytest

pexpect = pytest.importorskip("pexpect")
pyte = pytest.importorskip("pyte")

MAIN = "import sys; from minibasic.cli.main import main; sys.exit(main())"
ENTER_VIEW, LEAVE_VIEW = "\x1b[?1049h", "\x1b[?1049l"
WAIT_FOR_KEY = '90 GET K$:IF K$="" GOTO 90\n'


class Terminal:
    def __init__(self, path, arguments, size, term):
        self.screen = pyte.Screen(size[1], size[0])
        self._stream = pyte.Stream(self.screen)
        self.sent = ""
        self.child = pexpect.spawn(
            sys.executable,
            ["-c", MAIN, "run", str(path), *arguments],
            env=os.environ | {"TERM": term, "PYTHONUTF8": "1"},
            dimensions=size,
            encoding="utf-8",
        )
        self.child.delaybeforesend = None

    @property
    def lines(self):
        return [line.rstrip() for line in self.screen.display]

    def _read(self):
        try:
            text = self.child.read_nonblocking(65536, 0.05)
        except pexpect.TIMEOUT:
            return
        self.sent += text
        # pyte has no alternate screen; the one that comes back is blank in these tests.
        self._stream.feed(text.replace(LEAVE_VIEW, "\x1b[H\x1b[2J"))

    def wait_for(self, text):
        deadline = monotonic() + 30
        while text not in "\n".join(self.screen.display):
            assert monotonic() < deadline, self.lines
            self._read()

    def finish(self):
        """Wait for the end, check that the terminal is as it was, and return the exit status."""
        deadline = monotonic() + 30
        with pytest.raises(pexpect.EOF):
            while monotonic() < deadline:
                self._read()
        usual = termios.ECHO | termios.ICANON
        assert termios.tcgetattr(self.child.child_fd)[3] & usual == usual
        assert self.sent.count(ENTER_VIEW) == self.sent.count(LEAVE_VIEW)
        assert not self.screen.cursor.hidden
        return self.child.wait()


@pytest.fixture
def start(tmp_path):
    started = []

    def start(program, *arguments, size=(30, 80), term="xterm"):
        (tmp_path / "program.bas").write_text(program, "utf-8")
        started.append(Terminal(tmp_path / "program.bas", arguments, size, term))
        return started[-1]

    yield start
    for terminal in started:
        terminal.child.close(force=True)


def test_plain_text_with_typed_answers_and_keys(start):
    program = '10 INPUT A$,B$:PRINT A$;B$:PRINT "KEY"\n' + WAIT_FOR_KEY + "95 PRINT ASC(K$)"
    terminal = start(program, "ONE")
    terminal.wait_for("? ONE" + " " * 75 + "\n? ")
    terminal.child.sendline("7" * 78)
    terminal.wait_for("room for 77")
    terminal.child.sendline("two")
    terminal.wait_for("KEY")
    assert terminal.child.waitnoecho(30)  # the terminal itself echoes a key that comes before GET
    terminal.child.send("\x1b[A")
    assert terminal.finish() == 0
    assert terminal.lines[3:6] == ["ONETWO", "KEY", " 18"]
    assert "\x1b" not in terminal.sent


def test_drawing_opens_the_view_and_the_picture_stays(start):
    program = '10 POKE 53248+80,83:INPUT "NAME? ";A$:PRINT A$;"!"\n' + WAIT_FOR_KEY + "95 SET 0,8"
    terminal = start(program)
    terminal.wait_for("│NAME? ")
    terminal.child.send("jlx\x7fy\x1b[D\x1b[Do")
    terminal.wait_for("│NAME? JOLY")
    terminal.child.send("\r")
    terminal.wait_for("│JOLY!")
    assert terminal.lines[3] == "│♥" + " " * 39 + "│"
    terminal.child.send("q")
    assert terminal.finish() == 0
    assert terminal.lines[:6] == ["NAME? JOLY", "JOLY!", "♥", "", "▘", ""]


def test_what_scrolls_off_the_view_is_not_lost(start):
    terminal = start('10 PRINT "{clr}";:FOR I=1 TO 40:PRINT I:NEXT', size=(50, 80))
    assert terminal.finish() == 0
    assert terminal.lines[:41] == [*(f" {n}" for n in range(1, 41)), ""]


def test_a_small_terminal_shows_the_rows_in_use_and_ctrl_c_restores_it(start):
    terminal = start('10 POKE 4466,24:PRINT "BOTTOM";\n20 GOTO 20', "--screen", size=(10, 30))
    terminal.wait_for("BOTTOM")
    assert terminal.lines == [""] * 9 + ["BOTTOM"]
    terminal.child.sendintr()
    assert terminal.finish() == 130
    assert "BREAK IN 20" in terminal.lines


def test_a_kill_restores_the_terminal(start):
    terminal = start('10 PRINT "{clr}HERE"\n' + WAIT_FOR_KEY)
    terminal.wait_for("Ctrl-C stops")
    terminal.child.kill(signal.SIGTERM)
    terminal.finish()
    assert terminal.child.signalstatus == signal.SIGTERM


def test_a_dumb_terminal_gets_the_picture_as_plain_lines(start):
    terminal = start('10 PRINT "{clr}":POKE 53248,83', term="dumb")
    assert terminal.finish() == 0
    assert "♥" in terminal.lines
    assert "\x1b" not in terminal.sent


def test_a_long_usr_shows_a_status_line_and_clears_it(start):
    terminal = start('10 LIMIT 49151:POKE 49152,24:POKE 49153,254:PRINT "HALF";:USR(49152)')
    terminal.wait_for("on a real MZ-80")
    assert terminal.lines[0].startswith("HALF USR(49152): ")
    terminal.child.sendintr()
    assert terminal.finish() == 130
    assert terminal.lines[0] in ("HALF", "HALF^C")
