import io
import os
from time import monotonic

import pytest

from machine.mz80k.computer import MZ80K, TimeLimit
from machine.mz80k.console import AnswerTooLong, InputEnded
from minibasic.console import answers
from minibasic.console.answers import Answers, to_mz
from minibasic.console.display import DisplayConsole
from minibasic.console.stream import StreamConsole


@pytest.fixture
def pipe():
    reading, writing = os.pipe()
    with os.fdopen(reading) as reader, os.fdopen(writing, "wb", buffering=0) as writer:
        yield reader, writer


def test_the_stream_keeps_right_and_down_and_does_not_wrap():
    output = io.StringIO()
    MZ80K(StreamConsole(output)).print(b"\x16A\x13B\x11C\x12\x14\x15\x1b[2J" + b"\xff" * 50 + b"\r")
    assert output.getvalue() == "A B\nC[2J" + "π" * 50 + "\n"


def test_answers_come_before_the_input_and_are_echoed():
    output = io.StringIO()
    mz = MZ80K(StreamConsole(output, [" -3/4 "], io.StringIO("Joly\n")))
    assert [mz.read_line(), mz.read_line()] == [b"-3/4", b"J\xb7\xb8\xbd"]
    assert output.getvalue() == " -3/4 \nJoly\n"
    with pytest.raises(InputEnded):
        mz.read_line()


@pytest.mark.parametrize(
    "data",
    [
        b"1\n\n2",
        b"1\r\n\r\n2\r\n",
        b"1\r\r2\r",
        b"\xef\xbb\xbf1\n\n2\n",
        "1\r\n\r\n2\r\n".encode("utf-16"),
    ],
)
def test_piped_lines_in_any_dress(pipe, data):
    reader, writer = pipe
    writer.write(data)
    writer.close()
    assert list(iter(Answers([], reader).next_text, None)) == ["1", "", "2"]


def test_a_line_end_split_between_two_reads(pipe):
    reader, writer = pipe
    lines = Answers([], reader)
    writer.write(b"1\r")
    assert lines.next_text() == "1"
    writer.write(b"\n2\n")
    assert lines.next_text() == "2"


def test_what_cannot_be_typed_is_replaced():
    assert to_mz("−1\u00a0000\t2↑3 “é”\x1b\ufffd") == b'-1 000 2^3 "?"??'


def test_an_endless_line_is_refused():
    with pytest.raises(AnswerTooLong):
        Answers([], io.StringIO("7" * 1_000_000)).next_text()


def test_get_and_input_share_the_lines():
    shared = Answers(["Y"], io.StringIO("N12\n\n"))
    taken = [shared.next_key(0), shared.next_key(0), shared.next_line(9, None), shared.next_key(0)]
    assert taken == [ord("Y"), ord("N"), b"12", 0x66]


def test_get_does_not_wait_for_a_silent_pipe_or_a_line_end(pipe, monkeypatch):
    monkeypatch.setattr(answers, "PIPE_START_SECONDS", 0)
    reader, writer = pipe
    keys = Answers([], reader)
    assert keys.next_key(0) == 0
    writer.write(b"Q")
    assert keys.next_key(0) == ord("Q")


def test_the_deadline_ends_a_wait_for_a_silent_pipe(pipe):
    mz = MZ80K(StreamConsole(io.StringIO(), [], pipe[0]))
    mz.deadline = monotonic()
    with pytest.raises(TimeLimit):
        mz.read_line()


@pytest.mark.parametrize(("screen", "text"), [(True, "▘ B? 7\n" + "\n" * 24), (False, "B? 7\n")])
def test_a_pipe_gets_the_final_screen_only_on_request(screen, text):
    output = io.StringIO()
    console = DisplayConsole(output, ["7"], screen=screen)
    mz = MZ80K(console)
    with console.command():
        mz.plot(0, 0, True)
        mz.memory[4465] = mz.column = 2
        mz.print(b"B? ")
        mz.read_line()
    assert output.getvalue() == text


def test_text_that_input_will_read_with_the_answer_calls_for_the_screen(monkeypatch):
    mz = MZ80K(StreamConsole(io.StringIO(), ["1", "2"]))
    drawings = []
    monkeypatch.setattr(mz.console, "drawn", lambda: drawings.append(mz.screen.cursor))
    mz.print(b"\rOLD TEXT\x15? ")
    assert mz.read_line() == b"1"
    mz.print(b"? ")
    assert mz.read_line() == b"2 TEXT"
    assert drawings == [(2, 1)]


def test_an_input_that_cannot_be_read_has_ended(tmp_path):
    with (tmp_path / "as-under-nohup").open("w") as unreadable:
        assert Answers([], unreadable).next_text() is None


def test_a_final_ctrl_z_is_no_answer():
    given = Answers([], io.StringIO("1\n\x1a"))
    assert [given.next_text(), given.next_text()] == ["1", None]
