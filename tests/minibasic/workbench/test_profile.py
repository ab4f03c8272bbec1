import pytest

# TWICE takes 17 + 17 + 10 T-states of its own, and ONCE 4 + 10.
CODE = ["MON ASM C000", "TWICE: CALL ONCE", "CALL ONCE", "RET", "ONCE: INC A", "RET", ""]
PROGRAM = ["10 FOR I=1 TO 5", "20 USR(49152)", "30 NEXT I"]


def rows_of(report):
    return {row.split()[0]: row.split()[1:] for row in report.splitlines() if row}


def test_calls_t_states_and_lines(talk):
    rows = rows_of(talk(*CODE, *PROGRAM, "PROFILE"))
    assert rows["TWICE"] == ["5", "220", "0.110", "ms", "61.1%", "█" * 10, "0.036", "ms"]
    assert rows["ONCE"][:6] == ["10", "140", "0.070", "ms", "38.9%", "██████▍"]
    assert [rows[line][0] for line in ("10", "20", "30")] == ["1", "5", "5"]
    assert rows["20"][-1] == "USR(49152)"
    assert rows["Machine"][:3] == ["code:", "360", "T-states,"]


@pytest.mark.parametrize(("what", "calls"), [("USR(49152)", "1"), ("20", "1"), ("RUN", "5")])
def test_what_can_be_profiled(talk, what, calls):
    assert rows_of(talk(*CODE, *PROGRAM, f"PROFILE {what}"))["TWICE"][0] == calls


def test_jolys_routines_are_all_named(talk):
    rows = rows_of(talk("PROFILE LEHMER 37 6 1000"))
    assert {"MULTSC", "REDSC", "ADDHE", "MULTMX", "EXPHE", "LEHMER"} <= set(rows)
    assert rows["LEHMER"][0] == "1"


def test_the_report_fits_a_narrow_screen(talk, monkeypatch):
    monkeypatch.setenv("COLUMNS", "44")
    report = talk(*CODE, *PROGRAM, "PROFILE").partition("Routine")[2]
    assert rows_of(report)["TWICE"][:2] == ["5", "220"]
    assert max(map(len, report.splitlines())) <= 44
