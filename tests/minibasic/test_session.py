import pickle

import pytest

from minibasic import Session
from minibasic.errors import BasicError, Break, OutOfTime


def test_lines_are_stored_or_run():
    session = Session()
    assert session.execute('20 print "B"\n10 PRINT "A"\nPRINT 6*7') == " 42\n"
    assert session.run() == "A\nB\n"


def test_answers_may_be_numbers():
    assert Session().run("10 INPUT A,B$:PRINT A;B$", answers=[-3, "X"]) == "? -3\n? X\n-3X\n"


def test_a_file_is_run_by_its_path(tmp_path):
    path = tmp_path / "1 first.bas"
    path.write_text("10 PRINT 1\n")
    assert Session().run(path) == Session().run(str(path)) == " 1\n"


def test_variables_are_read_and_set():
    session = Session()
    session.execute("DIM T(2,2),L$(3)")
    session["abc"], session["A$"], session["T(1,2)"], session["L$(3)"] = 0.1, "π{down}", 7, "Z"
    assert session.execute("PRINT (AB=.1);LEN(A$);T(1,2);L$(3):T(2,2)=-4") == "-1 2 7Z\n"
    assert (session["T(2, 2)"], session["L$(3)"], session["Q"], session["Q$"]) == (-4, "Z", 0, "")


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("A", "1", TypeError),
        ("A$", 1, TypeError),
        ("1A", 1, KeyError),
        ("A", 1e19, BasicError),
        ("A", float("nan"), ValueError),
        ("A$", "X" * 256, BasicError),
        ("A(1)", 1, BasicError),
    ],
)
def test_what_a_variable_cannot_hold_is_refused(name, value, error):
    with pytest.raises(error):
        Session()[name] = value


def test_a_stop_carries_its_line_and_the_output():
    with pytest.raises(Break) as raised:
        Session().run('10 PRINT "A";\n20 STOP\n')
    stop = raised.value
    assert (stop.headline, stop.line, stop.output) == ("BREAK IN 20", 20, "A\n")


@pytest.mark.parametrize("program", ["10 GOTO 10", "10 POKE 50000,24:POKE 50001,254:USR(50000)"])
def test_the_time_limit_ends_an_endless_run(program):
    with pytest.raises(OutOfTime):
        Session(time_limit=0.05).run(program)


def test_the_machine_and_its_screen_are_shared():
    session = Session()
    session.machine.memory[50000] = 9
    session.execute("LIMIT 49151:PRINT PEEK(50000):POKE 53288,1")
    assert session.screen().split("\n")[:2] == [" 9", "A"]


def test_the_clock_is_repeatable_and_close_to_the_original():
    program = '10 TI$="000000"\n20 FOR I=1 TO 3000:A=I*I/3:NEXT\n30 PRINT TI$\n'
    seconds_on_the_original = 26
    first, second = (int(Session().run(program)) for _ in range(2))
    assert first == second == pytest.approx(seconds_on_the_original, rel=0.25)


def test_a_long_number_in_groups_fits_the_line():
    assert Session().run("10 INPUT A$:PRINT LEN(A$)", ["123 " * 25]).endswith("\n 75\n")


def test_a_bundled_program_loads_whatever_limit_the_last_one_left():
    session = Session()
    session.execute("LIMIT 19000")
    assert session.run("bernoulli", [37, 2, 32]).endswith("= 32*37 + O(37^2)\n")


def test_each_typed_line_starts_at_the_margin():
    assert Session().execute('PRINT "A";\nPRINT TAB(2);"B";') == "A\n  B\n"


def test_every_string_that_is_read_can_be_set_again():
    session = Session()
    for codes in (range(1, 128), range(128, 256)):
        session["A$"] = "".join(f"{{{code:02X}}}" for code in codes)
        session["B$"] = session["A$"]
        assert session.execute("PRINT (A$=B$)") == "-1\n"
    session["A$"] = "{clr}A"
    assert session["A$"] == "{clr}A"


def test_the_clock_is_a_variable_too():
    session = Session()
    session["TI$"] = "123456"
    assert (session["ti$"], session.execute("PRINT TI$")) == ("123456", "123456\n")


def test_a_name_with_a_keyword_is_no_variable():
    with pytest.raises(KeyError, match="TOTAL"):
        Session()["TOTAL"]


@pytest.mark.parametrize(("answer", "echo"), [(12, "12"), ("AB", "AB"), (1e-7, "1E-07")])
def test_one_answer_may_come_alone(answer, echo):
    assert Session().run("10INPUTA$", answer) == f"? {echo}\n"


def test_a_file_whose_name_reads_like_a_line_is_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "10 end").write_text("10 PRINT 1\n")
    assert Session().run("10 end") == " 1\n"


def test_an_error_can_leave_a_worker_process():
    with pytest.raises(BasicError) as raised:
        Session().run('10 PRINT "A":PRINT 1/0')
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (str(copy), copy.kind, copy.output) == (str(raised.value), "DATA", "A\n")
