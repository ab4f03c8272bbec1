from pathlib import Path

import pytest

from machine.asm.assembler import assemble
from minibasic.tapes.mzf import Kind, Tape, read_tapes

SOURCE = " ORG 0C000H\n DB 21H\nGO: LD A,42\n RET\n END GO\n"
CODE = bytes.fromhex("21 3E 2A C9")


@pytest.fixture
def run(run):
    Path("answer.asm").write_text(SOURCE)
    return run


def test_bare_bytes_there_and_back(run):
    assert run("asm answer.asm -o a.bin") == (0, "a.bin: 4 bytes at C000H\n", "")
    assert Path("a.bin").read_bytes() == CODE
    program = assemble(run("disasm a.bin --origin 0C000h")[1])
    assert (program.origin, program.code) == (0xC000, CODE)


def test_a_tape_there_and_back(run):
    assert run("asm answer.asm -o answer.MZF")[0] == 0
    assert read_tapes(Path("answer.MZF")) == [
        Tape(Kind.MACHINE_CODE, b"ANSWER", 0xC000, 0xC001, CODE)
    ]
    tape = Path("answer.MZF").read_bytes()
    source = run("disasm answer.MZF")[1]
    assert "LC001:  LD A,2AH" in source
    Path("again.asm").write_text(source)
    assert run("asm again.asm -o answer.MZF")[0] == 0
    assert Path("answer.MZF").read_bytes() == tape


def test_listing_and_symbols(run):
    status, output, _ = run("asm --listing answer.asm --symbols")
    assert status == 0
    assert "C001  3E 2A           7     3  GO: LD A,42\n" in output
    assert output.endswith("GO: EQU 0C001H\n")


def test_an_error_leaves_the_old_output(run):
    Path("a.bin").write_bytes(b"old")
    Path("bad.asm").write_text("NOP\nLD A,256")
    status, _, error = run("asm bad.asm -o a.bin")
    assert status == 2
    assert "bad.asm, line 2: 256 does not fit" in error
    assert Path("a.bin").read_bytes() == b"old"


def test_one_recording_of_several(run):
    tapes = [Tape(Kind.MACHINE_CODE, b"X", 0x1200, 0, body) for body in (b"\xc9", b"\x76")]
    Path("two.mzt").write_bytes(b"".join(tape.to_bytes() for tape in tapes))
    assert "--recording: 1, 2" in run("disasm two.mzt")[2]
    assert assemble(run("disasm two.mzt --recording 2")[1]).code == b"\x76"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("asm missing.asm -o a.bin", "cannot read missing.asm"),
        ("asm answer.asm -o answer.asm", "must end in .bin"),
        ("asm source.bin -o source.bin", "is the source itself"),
        ("asm answer.asm -o nowhere/a.bin", "cannot write nowhere/a.bin"),
        ("asm empty.asm -o a.bin", "holds no code"),
        ("asm basic.mzf -o a.bin", "is a binary file"),
        ("disasm basic.mzf", "holds a BASIC program"),
        ("disasm answer.asm", "is source already"),
        ("disasm source.bin --origin 0FFFFH", "do not fit"),
        ("disasm source.bin --origin C000", "not an address"),
    ],
)
def test_refusals(run, command, cause):
    Path("empty.asm").touch()
    Path("source.bin").write_text(SOURCE)
    Path("basic.mzf").write_bytes(Tape(Kind.BASIC, b"B", 0x4806, 0, b"\0\0\1").to_bytes())
    status, output, error = run(command)
    assert (status, output) == (2, "")
    assert cause in error


def test_a_tape_replaces_only_machine_code(run):
    program = Tape(Kind.BASIC, b"ANSWER", 0x4806, 0, b"\0\0").to_bytes()
    Path("answer.mzf").write_bytes(program)
    assert "left as it is" in run("asm answer.asm -o answer.mzf")[2]
    assert Path("answer.mzf").read_bytes() == program
