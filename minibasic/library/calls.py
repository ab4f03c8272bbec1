"""Library routines as Python functions, which still run on the Z80."""

from collections.abc import Callable
from functools import partial
from math import isqrt
from typing import Any

from machine.z80.cpu import Z80, Stop
from minibasic.library import formats
from minibasic.library.build import library
from minibasic.library.contracts import Contract, contracts
from minibasic.library.formats import LibraryError, Padic

_HALT = 0x76
_RETURN = 0x1000  # a HALT lies here
_STACK = 0x1200
_PAST_OPERANDS = 3  # machine code enters a slot after its CALL OPERANDS
_MOST_RESULTS = 127
# The numbered register that each pointer is aimed at.
_POINTERS = {"HL": 0, "BC": 1, "DE": 2}

Operand = int | str | Padic


class Library:
    """The library on a Z80 of its own, set up for the prime `p` and `m` digits.

    Each routine is a method, named in lower case, whose values follow its contract's Types line.

    >>> z37 = Library(37, 4)
    >>> z37.multhe(z37.invhe(6), 6)
    1
    >>> print(z37.qdiv(1, 74))
    19*37^-1 + 18 + 18*37 + 18*37^2 + O(37^3)
    """

    def __init__(self, p: int, m: int, *, jit: bool = True) -> None:
        self.cpu = Z80(jit=jit)
        self.ticks = 0
        """The T-states of the last call, from the routine's first instruction to its RET."""
        self.tick_limit: int | None = None
        """A call that takes more T-states than this is given up."""
        built = library()
        self._store(built.origin, built.code)
        self.cpu.memory[_RETURN] = _HALT
        self.choose(p, m)

    def choose(self, p: int, m: int) -> None:
        """Go over to another prime and precision."""
        if not _is_small_prime(p):
            raise LibraryError(f"p must be a prime below 65536, and {p} is not")
        _check_digits(p, m)
        self._pass("N", p)
        self.run("SETUP")
        self.m = m

    @property
    def p(self) -> int:
        return formats.precision(self.cpu.memory)[0]

    @property
    def m(self) -> int:
        """The number of digits, which may be changed between calls."""
        return self.cpu.memory[formats.DIGITS]

    @m.setter
    def m(self, digits: int) -> None:
        _check_digits(self.p, digits)
        self.cpu.memory[formats.DIGITS] = digits

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.upper() not in contracts():
            raise AttributeError(f"the library has no routine {name.upper()}")
        return partial(self.call, name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *map(str.lower, contracts())]

    def call(self, name: str, *operands: Operand) -> Any:
        """Run a routine on these operands. Several results come back as a tuple."""
        contract = _contract(name)
        if not contract.types:
            raise LibraryError(f"{contract.name} has no Types line: set up `cpu` and use `run`")
        inputs, outputs = (side.split() for side in contract.types.split("->"))
        if len(operands) != len(inputs):
            raise LibraryError(f"{contract.name} takes {len(inputs)} operands: {contract.types}")
        for pointer, number in _POINTERS.items():
            self._set_registers(pointer, formats.register_address(number))
        for place, operand in zip(inputs, operands, strict=True):
            self._pass(place, operand)
        if "DE=hensels" in outputs and not 1 <= self._number() <= _MOST_RESULTS:
            raise LibraryError(f"{contract.name} gives from 1 to {_MOST_RESULTS} results")
        self.run(name)
        results = tuple(self._receive(place) for place in outputs)
        return results[0] if len(results) == 1 else results

    def run(self, name: str) -> None:
        """Run a routine on the registers and memory of `cpu`, as they stand."""
        contract, cpu = _contract(name), self.cpu
        cpu.memory[formats.FAULT] = 0
        cpu.sp = _STACK - 2
        self._store(cpu.sp, _RETURN.to_bytes(2, "little"))
        cpu.pc, cpu.halted = contract.address + _PAST_OPERANDS, False
        cpu.step()
        start, stop = cpu.ticks, None
        kept = cpu.memory[formats.PARAMETERS :]
        try:
            stop = cpu.run(self.tick_limit)
        finally:
            # A routine that is cut short may have left p, m and the tables changed.
            if stop is not Stop.HALT:
                self._store(formats.PARAMETERS, kept)
        if stop is not Stop.HALT:
            raise LibraryError(f"{name} was still running after {self.tick_limit} T-states")
        self.ticks = cpu.ticks - start - 4  # without the HALT
        if cpu.memory[formats.FAULT]:
            raise LibraryError(f"{contract.name} refused its operands: {contract.outputs}")

    def _pass(self, place: str, operand: Operand) -> None:
        pointer, _, kind = place.partition("=")
        if place == "TEXT" and isinstance(operand, str):
            text = operand.encode("ascii", "replace")
            self._store(formats.TEXT, bytes([_within(len(text), 0, 256, "TEXT's length")]) + text)
        elif kind == "padic" and isinstance(operand, Padic) and operand.p == self.p:
            self._store(_address(pointer), formats.padic_bytes(operand))
        elif place == "TEXT" or not isinstance(operand, int):
            raise LibraryError(f"{operand!r} cannot be passed as {place} for p = {self.p}")
        elif kind:
            self._store(_address(pointer), self._encode(kind, operand))
        elif place == "N":
            number = _within(operand, -(2**31), 2**31, "N")
            self._store(formats.NUMBER, number.to_bytes(4, "little", signed=True))
        else:
            self._set_registers(place, operand)

    def _encode(self, kind: str, value: int) -> bytes:
        if kind == "grand":
            return formats.grand_bytes(value)
        if kind == "hensel":
            return formats.hensel_bytes(value, self.p, self.m)
        if value == 0:
            return formats.padic_bytes(Padic(self.p, 0, formats.EXACT, 0))
        valuation = 0
        while value % self.p == 0:
            value, valuation = value // self.p, valuation + 1
        return formats.padic_bytes(Padic(self.p, value, valuation, self.m))

    def _receive(self, place: str) -> Operand | list[int]:
        pointer, _, kind = place.partition("=")
        memory = self.cpu.memory
        if kind == "hensels":
            numbers = range(_POINTERS[pointer], _POINTERS[pointer] + self._number())
            return [formats.read_hensel(memory, formats.register_address(n)) for n in numbers]
        if kind == "hensel":
            return formats.read_hensel(memory, _address(pointer))
        if kind == "grand":
            return formats.read_grand(memory, _address(pointer))
        if kind == "padic":
            return formats.read_padic(memory, _address(pointer))
        if place == "TEXT":
            return memory[formats.TEXT + 1 :][: memory[formats.TEXT]].decode("ascii")
        if place == "N":
            return self._number()
        return int.from_bytes(bytes(getattr(self.cpu, name) for name in _byte_registers(place)))

    def _number(self) -> int:
        stored = self.cpu.memory[formats.NUMBER : formats.NUMBER + 4]
        return int.from_bytes(stored, "little", signed=True)

    def _set_registers(self, place: str, value: int) -> None:
        names = _byte_registers(place)
        data = _within(value, 0, 256 ** len(names), place).to_bytes(len(names))
        for name, byte in zip(names, data, strict=True):
            setattr(self.cpu, name, byte)

    def _store(self, address: int, data: bytes | bytearray) -> None:
        self.cpu.memory[address : address + len(data)] = data


def _is_small_prime(p: object) -> bool:
    return isinstance(p, int) and 2 <= p < 0x10000 and all(p % d for d in range(2, isqrt(p) + 1))


def _check_digits(p: int, m: object) -> None:
    most = formats.most_digits(p)
    if not (isinstance(m, int) and 1 <= m <= most):
        raise LibraryError(f"m must be from 1 to {most} for p = {p}, and is {m}")


def _contract(name: str) -> Contract:
    if name.upper() not in contracts():
        raise LibraryError(f"the library has no routine {name.upper()}")
    return contracts()[name.upper()]


def _address(pointer: str) -> int:
    return formats.register_address(_POINTERS[pointer])


def _byte_registers(place: str) -> str:
    """Their names, most significant first: A:HL is a, h and l."""
    return place.replace(":", "").lower()


def _within(value: int, least: int, beyond: int, name: str) -> int:
    if not least <= value < beyond:
        raise LibraryError(f"{name} must be from {least} to {beyond - 1}, and is {value}")
    return value
