import pytest

from minibasic.workbench.recovery import COPIES_KEPT

WORK = '10 PRINT "WORK"'


def copies(state):
    return sorted(path.read_text() for path in state.glob("unsaved/*.bas"))


@pytest.mark.parametrize(
    "loss", ["NEW", "A=1: NEW", 'LOAD "LEHMER"', "run lehmer 4", "DELETE 10-20", "PROFILE lehmer 4"]
)
def test_unsaved_work_can_be_recovered(talk, capsys, loss):
    assert talk(WORK, "20 END", loss, "RECOVER", "RUN").endswith("WORK\n")
    assert "RECOVER brings it back" in capsys.readouterr().err.splitlines()[0]


def test_it_outlasts_the_session_and_stays_unsaved(talk, state):
    talk(WORK)
    assert talk("RECOVER", "RUN") == "1 line recovered.\nWORK\n"
    assert copies(state) == [WORK + "\n"]


def test_saved_work_leaves_no_copy_and_no_warning(talk, state, capsys):
    talk(WORK, "PRINT", 'SAVE "W"', "NEW", 'LOAD "W"', 'LOAD "LEHMER"')
    assert copies(state) == []
    assert capsys.readouterr().err == ""


def test_a_load_that_fails_sets_nothing_aside(talk):
    assert talk(WORK, 'LOAD "NONE"', "RECOVER").endswith("no unsaved program has been kept\n")


def test_recovering_keeps_what_it_replaces(talk):
    said = talk(WORK, "NEW", "10 PRINT 2", "NEW", "10 PRINT 3", "RECOVER 2", "RUN", "RECOVER LIST")
    work, newer, older = said.splitlines()[1:]
    assert (work, newer[-10:], older[-10:]) == ("WORK", "10 PRINT 3", "10 PRINT 2")


def test_scripts_push_out_only_their_own_oldest_copies(talk, state):
    (state / "unsaved").mkdir(parents=True)
    (state / "unsaved" / "typed-old.bas").write_text(WORK)
    talk(*(line for n in range(1, COPIES_KEPT + 3) for line in (f"{n} END", "NEW")))
    assert copies(state) == sorted([WORK, *(f"{n} END\n" for n in range(3, COPIES_KEPT + 3))])


def test_a_damaged_copy_costs_nothing(talk, state):
    (state / "unsaved").mkdir(parents=True)
    (state / "unsaved" / "typed-torn.bas").write_text("no program")
    said = talk(WORK, "RECOVER LIST", "RECOVER", "RUN")
    assert "damaged" in said
    assert said.endswith("WORK\n")


def test_without_a_state_folder_copies_last_for_the_session(talk, state, capsys):
    state.parent.write_text("a file in the folder's way")
    assert talk(WORK, "NEW", "RECOVER", "RUN") == "1 line recovered.\nWORK\n"
    assert "no copy can be kept" in capsys.readouterr().err
