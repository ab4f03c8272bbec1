"""The contract over each library routine, read from its source."""

import re
from dataclasses import dataclass
from functools import cache

from minibasic.library.build import sources
from minibasic.library.formats import JUMP_TABLE, SLOT_SIZE

_SLOT = re.compile(r"^\s+SLOT\s+(\d+)\s*,\s*(\w+)", re.MULTILINE)
_CONTRACT = re.compile(r"^; (\w+) +(.+)\n(; In: .*\n(?:;.*\n)*)\1:", re.MULTILINE)
_FIELD = re.compile(r"^; (\w+): +(.*(?:\n;  .*)*)", re.MULTILINE)


@dataclass(frozen=True)
class Contract:
    """What a routine in the jump table promises."""

    name: str
    family: str  # its source file, without .asm
    slot: int
    summary: str
    inputs: str
    outputs: str
    uses: tuple[str, ...]  # the registers that it may change
    types: str  # how Python passes and receives its values; may be empty
    how: str  # may be empty

    @property
    def address(self) -> int:
        """Where USR enters. Machine code, with operands of its own, enters 3 bytes on."""
        return JUMP_TABLE + SLOT_SIZE * self.slot


@cache
def contracts() -> dict[str, Contract]:
    """Every routine in the jump table, by name, in the order of the slots."""
    found = [each for path in sources() for each in _read(path.stem, path.read_text("utf-8"))]
    return {each.name: each for each in sorted(found, key=lambda each: each.slot)}


def _read(family: str, source: str) -> list[Contract]:
    slots = {name: int(slot) for slot, name in _SLOT.findall(source)}
    return [
        _contract(name, family, slots[name], summary, body)
        for name, summary, body in _CONTRACT.findall(source)
        if name in slots
    ]


def _contract(name: str, family: str, slot: int, summary: str, body: str) -> Contract:
    fields = {field: re.sub(r"\n; +", " ", text) for field, text in _FIELD.findall(body)}
    return Contract(
        name,
        family,
        slot,
        summary,
        inputs=fields["In"],
        outputs=fields["Out"],
        uses=tuple(fields["Uses"].split()),
        types=fields.get("Types", ""),
        how=fields.get("How", ""),
    )
