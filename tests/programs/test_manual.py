"""The examples of docs/programs.md."""

import re
import shlex
from pathlib import Path

import pytest

from minibasic.tapes.programs import bundled_programs
from tests.programs.harness import output

PAGE = (Path(__file__).parents[2] / "docs" / "programs.md").read_text("utf-8")
EXAMPLES = dict(re.findall(r"(?s)```console\n\$ minibasic run (.*?)\n(.*?)```", PAGE))


def test_every_program_has_a_section_and_an_example():
    names = [program.name for program in bundled_programs()]
    assert sorted(re.findall(r"(?m)^## ([a-z]+)$", PAGE)) == names
    assert sorted({call.split()[0] for call in EXAMPLES}) == names


@pytest.mark.parametrize("call", EXAMPLES)
def test_an_example_prints_what_the_page_shows(call):
    pattern = r"(.*\n)+".join(map(re.escape, EXAMPLES[call].split("...\n")))
    printed = output(*shlex.split(call))
    assert re.fullmatch(pattern, printed), printed
