"""The first tier: single steps that do everything, and quick bursts that do the usual."""

from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from itertools import repeat
from typing import NamedTuple, TypeAlias

from machine.z80.handlers import (
    FETCH_BITS,
    Detour,
    QuickHandler,
    careful_handler,
    detour,
    quick_handler,
)
from machine.z80.state import MEMORY_SIZE, State
from machine.z80.table import PREFIXES, Instruction, decode

_LONGEST_BURST = 1000  # instructions; twice this must fit in FETCH_BITS
_SLOWEST_INSTRUCTION = 23  # T-states
_LONGEST_INSTRUCTION = 4  # bytes
_WRAPPING = range(MEMORY_SIZE - _LONGEST_INSTRUCTION, MEMORY_SIZE)
_DETOURS: list[QuickHandler] = [detour] * 256

Visit: TypeAlias = Callable[[int, int, int, int], object]


class Observer(NamedTuple):
    """See `Z80.trace`."""

    opcodes: bytes
    addresses: bytearray
    visit: Visit


@cache
def _quick_page(prefix: bytes) -> list[QuickHandler]:
    """The handlers of the opcodes after `prefix`. Each is compiled when it is first called."""

    def compile_and_run(opcode: int, state: State, pc: int) -> int:
        longer = prefix + bytes((opcode,))
        if longer in PREFIXES:
            handlers[opcode] = _prefix_handler(longer)
        else:
            handlers[opcode] = quick_handler(decode(state.memory, pc))
        return handlers[opcode](state, pc)

    handlers: list[QuickHandler] = [partial(compile_and_run, opcode) for opcode in range(256)]
    return handlers


def _prefix_handler(prefix: bytes) -> QuickHandler:
    handlers = _quick_page(prefix)
    offset = 1 if len(prefix) == 1 else 3
    return lambda state, pc: handlers[state.memory[pc + offset]](state, pc)


class Traps:
    """Addresses before which a burst ends.

    Each address has a table of handlers, so that a trap costs nothing anywhere else.
    """

    def __init__(self) -> None:
        self.addresses: frozenset[int] = frozenset()
        self.handlers = [_quick_page(b"")] * MEMORY_SIZE
        self.handlers[_WRAPPING.start :] = [_DETOURS] * len(_WRAPPING)

    def move_to(self, addresses: frozenset[int]) -> None:
        for address in addresses ^ self.addresses:
            if 0 <= address < _WRAPPING.start:
                self.handlers[address] = _DETOURS if address in addresses else _quick_page(b"")
        self.addresses = addresses


class Interpreter:
    def __init__(self, state: State) -> None:
        self._state = state
        self._enabled_at = -1

    @property
    def just_enabled_interrupts(self) -> bool:
        return self._enabled_at == self._state.ticks

    def execute(self, instruction: Instruction) -> None:
        """Carry out `instruction` as if it stood at PC."""
        state = self._state
        careful_handler(instruction)(state)
        if instruction.mnemonic == "EI":
            self._enabled_at = state.ticks
        if state.written:
            state.call_write_hooks()

    def step(self, observer: Observer | None = None) -> None:
        state = self._state
        previous, opcode = state.pc, state.memory[state.pc]
        self.execute(decode(state.memory, previous))
        if observer and (observer.opcodes[opcode] or observer.addresses[state.pc]):
            observer.visit(previous, state.pc, state.sp, state.ticks)

    def burst(
        self,
        ticks: int,
        traps: Traps,
        jumps: Counter[int] | None = None,
        observer: Observer | None = None,
    ) -> bool:
        """Run for up to `ticks` T-states, counting in `jumps` where jumps land.

        Returns False if it stopped before a trap or an instruction that needs `step`.
        """
        state = self._state
        handlers, memory, pc = traps.handlers, state.memory, state.pc
        count = min(-(-ticks // _SLOWEST_INSTRUCTION), _LONGEST_BURST)
        turns = repeat(None, count)
        try:
            if jumps is not None:
                for _ in turns:
                    previous, pc = pc, handlers[pc][memory[pc]](state, pc)
                    if not 0 < pc - previous <= _LONGEST_INSTRUCTION:
                        jumps[pc] += 1
            elif observer is not None:
                opcodes, addresses, visit = observer
                for _ in turns:
                    opcode = memory[pc]
                    previous, pc = pc, handlers[pc][opcode](state, pc)
                    if opcodes[opcode] or addresses[pc]:
                        visit(previous, pc, state.sp, state.ticks + (state.clock >> FETCH_BITS))
            else:
                for _ in repeat(None, count // 4):  # unrolled: the loop itself is slow
                    pc = handlers[pc][memory[pc]](state, pc)
                    pc = handlers[pc][memory[pc]](state, pc)
                    pc = handlers[pc][memory[pc]](state, pc)
                    pc = handlers[pc][memory[pc]](state, pc)
                for _ in repeat(None, count % 4):
                    pc = handlers[pc][memory[pc]](state, pc)
        except Detour:
            return False
        finally:
            state.pc = pc
            state.ticks += state.clock >> FETCH_BITS
            state.r = state.r & 0x80 | (state.r + state.clock) & 0x7F
            state.clock = 0
        return True
