"""The REPL and the monitor on a real pseudo-terminal."""

import re
import signal
import sys

import pytest

CTRL_C, CTRL_D, UP = "\x03", "\x04", "\x1b[A"
COLOUR = re.compile(r"\x1b\[[0-9;]*(?<=[\[;])(3[0-8]|9[0-7]|4[0-8])[;m]")


def pasted(text):
    return f"\x1b[200~{text}\x1b[201~"


def test_typing_completing_editing_and_history(start):
    terminal = start()
    assert "RUN BERNOULLI" in terminal.text
    terminal.wait_for("bytes free | LIMIT 53248")
    terminal.type("10 pri\t")
    terminal.wait_for("> 10 PRINT")
    terminal.type(' "helo"\rlist\r', ' 10 PRINT "helo"\nREADY')
    assert [terminal.colour_of(word) for word in ("PRINT", "helo")] == ["cyan", "green"]
    assert terminal.colour_of("list") == "cyan"
    terminal.type("edit 10\r", "edit 10", '> 10 PRINT "helo"')
    terminal.type("\x1b[D\x1b[Dl\r", '"hello"')
    terminal.type("auto\r", "auto", "20")
    terminal.type("limit 49151\r", "20 limit 49151", "30")
    terminal.type("\rrun\r", "hello\nREADY")
    terminal.wait_for("LIMIT 49151 | 0 T-states | unsaved")
    terminal.type(CTRL_C)
    terminal.wait_for("BYE or Ctrl-D leaves")
    terminal.type(CTRL_D)
    assert terminal.finish() == 0
    assert "The program is unsaved" in terminal.text

    terminal = start()
    assert "RECOVER brings it back" in terminal.text
    terminal.type("recover\r", "2 lines recovered.\nREADY")
    terminal.type(UP, "READY", "> recover")
    terminal.type(UP, "READY", "> run")
    terminal.type("\x15\x12limi")  # Ctrl-U, Ctrl-R
    terminal.wait_for("reverse-i-search")
    terminal.type(CTRL_C)
    terminal.until(lambda: "reverse-i-search" not in terminal.text)


def test_a_pasted_program_runs_and_is_answered(start):
    terminal = start()
    program = "".join(f"{n} A=A+1\r\n" for n in range(1, 201))
    terminal.type(pasted(program + "300 INPUT B$:PRINT A;B$\r\nrun\r\nok\r\nprint a"))
    terminal.wait_for_prompt("? OK\n 200OK\nREADY", "> print a")
    terminal.type("+1\rrun\rahead\r", " 200AHEAD\nREADY")
    assert " 201" in terminal.rows


def test_ctrl_c_breaks_anywhere_and_cont_carries_on(start):
    terminal = start()
    program = [
        "MON ASM C000\nWAIT: LD A,(0C010H)\nOR A\nJR Z,WAIT\nRET\n",
        '10 PRINT "LOOP"\n15 IF A=0 THEN 15',
        '20 INPUT "INPUT? ";B',
        '30 PRINT "GET"\n35 GET K$: IF K$="" THEN 35',
        '40 PRINT "USR"\n45 USR(49152)',
        "50 PRINT B;K$\nRUN\n",
    ]
    terminal.type(pasted("\n".join(program)))

    def break_in(line, sign):
        terminal.until(lambda: sign in terminal.rows)
        terminal.type(CTRL_C)
        terminal.wait_for(f"BREAK IN {line}")
        terminal.wait_for_prompt("READY")

    break_in(15, "LOOP")
    terminal.type("a=1:cont\r")
    break_in(20, "INPUT?")
    terminal.type("cont\r", "> cont", "INPUT?")
    terminal.type("7\r")
    break_in(35, "GET")
    terminal.type("cont\rk\r")
    break_in(45, "USR")
    terminal.type("poke 49168,1:cont\r", " 7K\nREADY")


def test_the_loop_of_editing_running_and_debugging(start, tmp_path):
    source = "ORG 49152\nENTRY: LD A,42\nLD (49168),A\nRET"
    (tmp_path / "editor.py").write_text(f"import sys; open(sys.argv[1], 'w').write({source!r})")
    terminal = start(EDITOR=f"'{sys.executable}' editor.py")
    terminal.type('edit "mine.asm"\r', "6 bytes; the next LOAD takes them.")
    terminal.type('limit 49151:load "mine"\r10 usr(49152):print peek(49168)\rmon\r', "", "*")
    terminal.type("break ent\t", "", "* break ENTRY")
    terminal.type("\rrun\r", "LD A,2AH", "*")
    assert "Breakpoint at C000 (ENTRY)" in terminal.rows
    terminal.type("step\r", "LD (0C010H),A", "*")
    terminal.type("half typed" + CTRL_C, "half typed", "*")
    terminal.type("regs a=7\rcont\r", " 7\nREADY")
    terminal.wait_for("| 30 T-states")


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGHUP])
def test_work_survives_a_kill(start, talk, ending):
    terminal = start()
    terminal.type('10 print "SAFE"\r', '"SAFE"')
    terminal.child.kill(ending)
    terminal.finish()
    assert talk("RECOVER", "RUN").endswith("SAFE\n")


def test_with_nowhere_to_keep_a_copy_leaving_takes_two_tries(start, state):
    state.parent.write_text("a file in the folder's way")
    terminal = start()
    terminal.type("10 end\rbye\r", "let it go.\nREADY")
    terminal.type("bye\r")
    assert terminal.finish() == 0


def test_no_colour_on_a_narrow_screen(start):
    terminal = start(size=(40, 32), NO_COLOR="1")
    terminal.type("10 print 1/0\rlist\rrun\r", "READY")
    terminal.wait_for("ERROR IN 10")
    terminal.until(lambda: terminal.rows[terminal.screen.cursor.y + 1].endswith("LIMIT 53248"))
    terminal.type("mon list c000 1\r", "C000 00 NOP\nREADY")
    assert not COLOUR.search(terminal.received)
    assert COLOUR.search("\x1b[0;36m")


def test_a_dumb_terminal_gets_no_control_sequences(start):
    terminal = start(TERM="dumb")
    terminal.type("10 input a:print a+1\r", "a+1")
    terminal.type("run\r", "run", "?")
    terminal.type("41\r", " 42\nREADY")
    terminal.type(CTRL_C, "^C")
    terminal.type("list\r", "PRINT A+1\nREADY")
    terminal.type(CTRL_D)
    assert terminal.finish() == 0
    assert "\x1b" not in terminal.received
