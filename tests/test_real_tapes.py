"""Other people's programs, from the folder in MZ_TAPES (psychotimmy/sharpmz-80k on GitHub)."""

import os
import re
from pathlib import Path

import pytest

from minibasic import Session
from minibasic.errors import OutOfInput, OutOfTime
from tests.original import boot_original, needs_original
from tests.record import as_stream

FOLDER = Path(os.environ.get("MZ_TAPES", ""))
pytestmark = pytest.mark.skipif("MZ_TAPES" not in os.environ, reason="needs tapes in MZ_TAPES")

COMPUTING = {
    "AHLS-BENCHMARK.MZF": [],
    "EASTER-SUNDAY.MZF": ["1980", "2030"],
    "Erastothenes.mzf": ["250"],
    "ERASTOTHENES 2.mzf": ["900"],
    "ECLIPSE.MZF": ["1982", "Y", "Y", "Y", "N", "N"],
    "E24 Parascan.mzf": ["1234", "1"],
    "Res Parascan.mzf": ["1234", "2"],
    "Newton MZ80K.mzf": ["Y", "Y", "Y"],
}


def run_here(path, answers):
    """The output up to the program's end, or until it waits for more."""
    session = Session(time_limit=3 if not answers else 60)
    try:
        output = session.run(path, answers)
    except (OutOfInput, OutOfTime) as stop:
        output = stop.output
    return output


def comparable(output):
    return re.sub(r"\d\d:\d\d:\d\d", "", output).removesuffix("READY\n").rstrip()


@needs_original
@pytest.mark.parametrize("name", COMPUTING)
def test_a_tape_that_computes_prints_what_the_original_prints(name):
    mz = boot_original()
    mz.tapes.append((FOLDER / name).read_bytes())
    mz.type("LOAD")
    mz.take()
    for line in ["RUN", *COMPUTING[name]]:
        mz.type(line, 900)
    original = as_stream(mz.take()).removeprefix("RUN\n")
    assert comparable(run_here(FOLDER / name, COMPUTING[name])) == comparable(original)


def test_every_tape_runs_without_a_basic_error():
    tapes = [path for path in FOLDER.iterdir() if path.suffix.lower() == ".mzf"]
    assert all(run_here(path, []) for path in tapes)
    assert tapes
