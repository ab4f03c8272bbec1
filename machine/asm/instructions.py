"""Finds the instruction that a mnemonic and its operands spell, and encodes it."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from machine.asm.expressions import parse, to_bytes
from machine.asm.source import QUOTED, SourceError, split_operands
from machine.z80.table import Instruction, instructions

_HALVES = {
    spelling: f"I{index}{half}"
    for index in "XY"
    for half in "HL"
    for spelling in (f"I{index}{half}", index + half, half + index)
}
REGISTERS = frozenset({*"ABCDEHLIR", "AF", "AF'", "BC", "DE", "HL", "SP", "IX", "IY", *_HALVES})

# Conditions and F are words only as the first of so many operands; P and M stay free as names.
_FLAG_WORDS = frozenset({"NZ", "Z", "NC", "PO", "PE", "P", "M", "F"})
_OPERANDS_WITH_FLAG = {"JP": 2, "JR": 2, "CALL": 2, "RET": 1, "IN": 2}
_OTHER_MNEMONICS = {"SLI": "SLL", "SL1": "SLL"}
_ARITHMETIC = frozenset({"ADD", "ADC", "SUB", "SBC", "AND", "XOR", "OR", "CP"})
_INDEXED = re.compile(r"(I[XY])\s*([-+].*)", re.IGNORECASE)

# An operand's shape is the operand with this for any value in it.
_VALUE = "n"
Shapes = tuple[str, ...]


class Form(NamedTuple):
    """Instructions that are spelled alike but for values, such as the eight of BIT n,A."""

    variants: dict[int | None, Instruction]  # by the value that is part of the opcode
    size: int
    ticks: str

    def encode(self, address: int, values: Sequence[int]) -> bytes:
        """The machine code at `address`, given the values of the operands from left to right."""
        remaining = iter(values)
        instruction = self.variants.get(None) or self._variant(next(remaining))
        code = bytearray()
        for part in instruction.encoding:
            if isinstance(part, int):
                code.append(part)
            elif part == "e":
                code.append(_jump_distance(address + self.size, next(remaining)))
            elif part == "d":
                code.append(_displacement(next(remaining)))
            else:
                code += to_bytes(next(remaining), len(part))
        return bytes(code)

    def _variant(self, value: int) -> Instruction:
        if value in self.variants:
            return self.variants[value]
        choices = [next(filter(_is_constant, each.operands)) for each in self.variants.values()]
        mnemonic = next(iter(self.variants.values())).mnemonic
        raise SourceError(f"{mnemonic} takes {_either(choices)} here, not {value}")


def _jump_distance(next_address: int, target: int) -> int:
    to_bytes(target, 2)
    distance = (target - next_address + 0x8000) % 0x10000 - 0x8000
    if not -128 <= distance <= 127:
        raise SourceError(
            f"the target is {distance} bytes away, and a relative jump reaches -128 to 127; use JP"
        )
    return distance & 0xFF


def _displacement(value: int) -> int:
    if not -128 <= value <= 127:
        raise SourceError(f"the displacement {value} is outside -128 to 127")
    return value & 0xFF


def timing(instruction: Instruction) -> str:
    """The T-states; as taken/not taken where the two differ."""
    ticks, taken = instruction.ticks, instruction.ticks_taken
    return str(ticks) if ticks == taken else f"{taken}/{ticks}"


@cache
def _variants() -> dict[str, dict[Shapes, dict[int | None, Instruction]]]:
    table: dict[str, dict[Shapes, dict[int | None, Instruction]]] = {}
    for instruction in instructions():
        if not instruction.duplicate:
            operands = instruction.operands
            constant = next(filter(_is_constant, operands), None)
            value = parse(constant) if constant else None
            assert value is None or isinstance(value, int)
            forms = table.setdefault(instruction.mnemonic, {})
            forms.setdefault(tuple(map(_table_shape, operands)), {})[value] = instruction
    return table | {other: table[mnemonic] for other, mnemonic in _OTHER_MNEMONICS.items()}


def _is_constant(operand: str) -> bool:
    return operand[0].isdigit()


def _table_shape(operand: str) -> str:
    if operand in ("nn", "e") or _is_constant(operand):
        return _VALUE
    return operand.replace("nn", _VALUE)


@cache
def mnemonics() -> frozenset[str]:
    return frozenset(_variants())


def stands_alone(word: str) -> bool:
    """Is this word a whole instruction, as RET is?"""
    return () in _variants().get(word.upper(), {})


@lru_cache(maxsize=4096)
def match(mnemonic: str, operand_text: str) -> tuple[Form, tuple[str, ...]]:
    """The form of an instruction, and the expressions for its values."""
    operands = split_operands(operand_text)
    parts = [_split(operand, mnemonic) for operand in operands]
    if len(parts) == _OPERANDS_WITH_FLAG.get(mnemonic) and operands[0].upper() in _FLAG_WORDS:
        parts[0] = (operands[0].upper(), "")
    forms = _variants()[mnemonic]
    shapes = tuple(shape for shape, _ in parts)
    variants = forms.get(shapes) or forms.get(_other_spelling(mnemonic, shapes))
    if not variants:
        written = f"{mnemonic} {','.join(operands)}".rstrip()
        raise SourceError(f"the Z80 has no {written}; {_advice(mnemonic, shapes)}")
    any_one = next(iter(variants.values()))
    return Form(variants, any_one.length, timing(any_one)), tuple(text for _, text in parts if text)


def _split(operand: str, mnemonic: str) -> tuple[str, str]:
    """An operand's shape, and the expression in it if there is one."""
    word = operand.upper()
    if word in REGISTERS:
        return _HALVES.get(word, word), ""
    if not _is_indirect(operand):
        return _VALUE, operand
    inner = operand[1:-1].strip()
    word = inner.upper()
    if word in ("IX", "IY") and mnemonic != "JP":
        return f"({word}+d)", "0"
    if word in REGISTERS:
        return f"({word})", ""
    if indexed := _INDEXED.fullmatch(inner):
        return f"({indexed[1].upper()}+d)", indexed[2]
    if not inner:
        raise SourceError(f"a value is missing inside {operand}")
    return f"({_VALUE})", inner


def _is_indirect(operand: str) -> bool:
    """Does one pair of brackets enclose it all? (5) is a place in memory; (2)+(3) is a number."""
    if operand[0] + operand[-1] != "()":
        return operand[0] + operand[-1] == "[]"
    depth = 0
    for char in re.sub(QUOTED, "", operand[:-1]):
        depth += (char == "(") - (char == ")")
        if depth == 0:
            return False
    return True


def _other_spelling(mnemonic: str, shapes: Shapes) -> Shapes:
    """People write SUB A,B for SUB B, ADD B for ADD A,B, and IN (C) for IN F,(C)."""
    if mnemonic in _ARITHMETIC and len(shapes) == 1:
        return ("A", *shapes)
    if mnemonic in _ARITHMETIC and len(shapes) == 2 and shapes[0] == "A":
        return shapes[1:]
    return ("F", *shapes) if mnemonic == "IN" else shapes


def _advice(mnemonic: str, shapes: Shapes) -> str:
    """What the Z80 does have that is nearest."""
    forms = _variants()[mnemonic]
    if list(forms) == [()]:
        return f"{mnemonic} takes no operands"
    if tuple(shape.replace(f"({_VALUE})", _VALUE) for shape in shapes) in forms:
        return "brackets round a whole operand mean a place in memory"
    usual = [
        form for form, variants in forms.items() if any(v.documented for v in variants.values())
    ]
    alike = [form for form in usual or forms if len(form) == len(shapes)]
    if not alike:
        counts = sorted({str(len(form)) for form in usual or forms})
        return f"{mnemonic} takes {_either(counts)} operand{'' if counts == ['1'] else 's'}"
    seconds = [form[1] for form in alike if len(form) == 2 and form[0] == shapes[0]]
    if seconds:
        return f"after {mnemonic} {shapes[0]}, comes {_either(seconds)}"
    return f"after {mnemonic} comes {_either([form[0] for form in alike])}"


def _either(choices: list[str]) -> str:
    *others, last = dict.fromkeys(choices)
    return f"{', '.join(others)} or {last}" if others else last
