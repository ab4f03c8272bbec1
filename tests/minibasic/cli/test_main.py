"""Odd calls, and what no command may let through."""

from pathlib import Path

import pytest

from minibasic.source.program import Program
from minibasic.tapes.mzf import program_tape

STEERING = "\x1b]0;X\x07\x9b1m"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("bernoulli 37", "try: minibasic run bernoulli"),
        ("--screen run p.bas", "options go after the command"),
        ("list p.bas q.bas", "unrecognized arguments: q.bas"),
        ("run p.bas --wav folder", "folder: it is not a plain file"),
        ("run p.bas --wav no/such.wav", "No such file"),
        ("run empty.bas", "empty.bas holds no line of BASIC"),
        ("run code.asm", "is Z80 source, not a BASIC program"),
    ],
)
def test_a_wrong_call_is_refused_before_anything_runs(run, command, cause):
    Path("p.bas").write_text("10 PRINT 1")
    Path("code.asm").write_text("RET")
    Path("empty.bas").touch()
    Path("folder").mkdir()
    status, output, errors = run(command)
    assert (status, output) == (2, "")
    assert cause in errors


def test_dashes_may_open_an_answer_or_a_files_name(run):
    Path("p.bas").write_text('10 INPUT A$,B$:PRINT/P A$;B$:MUSIC "C1"')
    assert run("run p.bas --printer -paper --wav -tune -1 -- --stats") == (
        0,
        "? -1\n? --stats\n",
        "",
    )
    assert Path("-paper").read_text() == "-1--stats\n"
    assert Path("-tune").read_bytes().startswith(b"RIFF")


def test_the_repls_time_limit_is_for_each_line(run):
    status, output, _ = run("--time-limit 0.05", "10 GOTO 10\nRUN\nCONT\n")
    assert (status, output.count("the time limit was reached")) == (0, 2)


@pytest.mark.parametrize("is_watched", [True, False])
def test_a_person_is_told_of_a_picture_that_the_pipe_hides(run, monkeypatch, is_watched):
    Path("p.bas").write_text("10 SET 1,1")
    monkeypatch.setattr("sys.stderr.isatty", lambda: is_watched)
    assert ("--screen shows the picture" in run("run p.bas")[2]) == is_watched


@pytest.mark.parametrize(
    "command",
    [
        *(f"{word} @.mzf" for word in ("run --profile", "list", "check", "disasm", "asm")),
        *("export @.mzf @", "asm @.asm", "asm @.asm --listing -o @.bin", "test .", "run @x"),
        *("@", "list a @", "--tapes @", "disasm a --origin @", "run @.mzf --wav @/a", ""),
    ],
)
def test_no_name_and_no_tape_steers_the_terminal(run, command):
    codes = STEERING.encode("latin-1")
    program = Program({10: b'\x85"%b":\x91"%b"' % (codes, codes), 20: codes})  # PRINT, LOAD
    Path(f"{STEERING}.mzf").write_bytes(program_tape(codes, program).to_bytes())
    Path(f"{STEERING}.asm").write_text("NOP ; \x1b[1m")
    Path(f"{STEERING}.bas").write_text("10 END")
    typed = "DIR|LOAD|LIST|EDIT 20|RUN|GOTO 20|VARS @|HELP @|RUN @|LOAD ./@|MON @|MON LOAD @|@"
    said = run(command.replace("@", STEERING), typed.replace("|", "\n").replace("@", STEERING))
    text = (said[1] + said[2]).replace("\n", "")
    assert text
    assert text.isprintable()


def test_a_current_folder_that_is_gone(run, tmp_path):
    tmp_path.rmdir()
    assert run("run bernoulli")[::2] == (
        2,
        "minibasic: the current folder has been removed; change to another\n",
    )
