"""The disassembler. What it writes assembles to the same bytes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from machine.asm.assembly import hexadecimal
from machine.asm.instructions import timing
from machine.asm.source import SourceError
from machine.z80.state import MEMORY_SIZE
from machine.z80.table import Instruction, decode

_JUMPS = frozenset({"JP", "JR", "DJNZ", "CALL"})
_LONGEST_INSTRUCTION = 4
# Below this, a 16-bit constant is far more often a count than the address of a symbol.
_LOWEST_LIKELY_ADDRESS = 0x1000


class Decoded(NamedTuple):
    """An instruction at an address."""

    address: int
    data: bytes
    instruction: Instruction

    @property
    def target(self) -> int | None:
        """Where it jumps to or calls, if its bytes say."""
        values = self._values() if self.instruction.mnemonic in _JUMPS else {}
        return values.get("e", values.get("nn"))

    def text(self, names: Mapping[int, str]) -> str:
        """The instruction in Zilog's spelling, with `names` for the addresses that have one."""
        values = self._values()
        operands = []
        for operand in self.instruction.operands:
            slot = "".join(filter(str.islower, operand))
            if slot == "d":
                operand = operand.replace("+d", f"{values[slot]:+}")
            elif slot == "n":
                operand = operand.replace(slot, hexadecimal(values[slot], 2))
            elif slot:
                value = values[slot]
                is_address = operand == "(nn)" or self.instruction.mnemonic in _JUMPS
                name = names.get(value) if is_address or value >= _LOWEST_LIKELY_ADDRESS else None
                operand = operand.replace(slot, name or hexadecimal(value, 4))
            operands.append(operand)
        return f"{self.instruction.mnemonic} {','.join(operands)}".rstrip()

    def _values(self) -> dict[str, int]:
        values = {}
        for offset, slot in enumerate(self.instruction.encoding):
            if isinstance(slot, str):
                field = self.data[offset : offset + len(slot)]
                values[slot] = int.from_bytes(field, "little", signed=slot in ("d", "e"))
        if "e" in values:
            values["e"] = (self.address + len(self.data) + values["e"]) % MEMORY_SIZE
        return values


def decode_at(memory: Sequence[int], address: int) -> Decoded:
    """The instruction at an address of 64 KB of memory."""
    instruction = decode(memory, address)
    data = bytes(memory[(address + offset) % MEMORY_SIZE] for offset in range(instruction.length))
    return Decoded(address, data, instruction)


def disassemble(code: bytes, origin: int = 0, *, entry: int | None = None) -> str:
    """Source for `code` at `origin`, with labels where it jumps, and END `entry` if given.

    >>> print(disassemble(bytes([0x06, 8, 0x10, 0xFE]), 0x8000), end="")
            ORG 8000H
            LD B,08H                ; 8000  06 08            7
    L8002:  DJNZ L8002              ; 8002  10 FE         13/8
    """
    if not 0 <= origin < MEMORY_SIZE or origin + len(code) > MEMORY_SIZE:
        raise SourceError(f"{len(code)} bytes at {hexadecimal(origin, 4)} do not fit in 64 KB")
    pieces = list(_pieces(bytes(code), origin, entry))
    targets = {piece.target for piece in pieces if _is_spellable(piece)} | {entry}
    names = {each.address: f"L{each.address:04X}" for each in pieces if each.address in targets}
    lines = [f"        ORG {hexadecimal(origin, 4)}", *(_line(piece, names) for piece in pieces)]
    if entry is not None:
        lines.append(f"        END {names.get(entry) or hexadecimal(entry, 4)}")
    return "".join(line + "\n" for line in lines)


def _pieces(code: bytes, origin: int, entry: int | None) -> Iterator[Decoded]:
    """One instruction after another. The end of the code, or its entry point, cuts one short."""
    padded = code + bytes(_LONGEST_INSTRUCTION)
    offset = 0
    while offset < len(code):
        instruction = decode(padded, offset)
        end = offset + instruction.length
        if entry is not None and offset < entry - origin < end:
            end = entry - origin
        yield Decoded(origin + offset, code[offset:end], instruction)
        offset = end


def _is_spellable(piece: Decoded) -> bool:
    return len(piece.data) == piece.instruction.length and not piece.instruction.duplicate


def _line(piece: Decoded, names: Mapping[int, str]) -> str:
    label = f"{names[piece.address]}:" if piece.address in names else ""
    comment = f"{piece.address:04X}  {piece.data.hex(' ').upper():<12}"
    is_whole = len(piece.data) == piece.instruction.length
    if is_whole:
        comment += f" {timing(piece.instruction):>5}"
    if _is_spellable(piece):
        text = piece.text(names)
    else:
        text = "DB " + ",".join(hexadecimal(byte, 2) for byte in piece.data)
        comment += f"  acts as {piece.text(names)}" if is_whole else ""
    return f"{label:<8}{text:<23} ; {comment}".rstrip()
