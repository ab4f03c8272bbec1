"""The Z80 as its users see it."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from functools import partial
from operator import index
from typing import Any, Generic, Self, TypeVar, overload

from machine.z80.interpreter import Interpreter, Observer, Visit
from machine.z80.state import MEMORY_SIZE, ReadHook, State, WriteHook
from machine.z80.table import page
from machine.z80.tiers import Tiers

_NOP, _RESTART = 0x00, 0xC7
_FOR_EVER = 1 << 62

T = TypeVar("T")


class Stop(Enum):
    """Why `Z80.run` returned."""

    HALT = "halt"
    BREAKPOINT = "breakpoint"
    TICKS = "ticks"
    REQUESTED = "requested"


class _Kept(Generic[T]):
    """An attribute that is kept in the State."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, cpu: None, owner: type) -> Self: ...
    @overload
    def __get__(self, cpu: Z80, owner: type) -> T: ...
    def __get__(self, cpu: Z80 | None, owner: type) -> Any:
        return self if cpu is None else getattr(cpu._state, self._name)

    def __set__(self, cpu: Z80, value: T) -> None:
        setattr(cpu._state, self._name, value)


class _Register(_Kept[int]):
    """A register. What is assigned to it wraps round, as in the chip."""

    def __init__(self, width: int) -> None:
        self._mask = (1 << width) - 1

    def __set__(self, cpu: Z80, value: int) -> None:
        setattr(cpu._state, self._name, index(value) & self._mask)


class Z80:
    """A Z80 with 64 KB of memory. All of it starts at zero.

    Without `jit`, code is only interpreted. With `cache`, translations are kept on disk.

    >>> cpu = Z80()
    >>> cpu.memory[0:3] = bytes([0x3E, 42, 0x76])  # LD A,42 / HALT
    >>> cpu.run(), cpu.a, cpu.ticks
    (<Stop.HALT: 'halt'>, 42, 11)
    """

    a, f, b, c, d, e, h, l = (_Register(8) for _ in range(8))  # noqa: E741
    ixh, ixl, iyh, iyl, i, r, q = (_Register(8) for _ in range(7))
    af, bc, de, hl, ix, iy, sp, wz = (_Register(16) for _ in range(8))
    af_, bc_, de_, hl_ = (_Register(16) for _ in range(4))
    iff1, iff2, im = _Register(1), _Register(1), _Register(2)
    ticks = _Kept[int]()
    read_port = _Kept[Callable[[int], int]]()
    write_port = _Kept[Callable[[int, int], object]]()

    def __init__(self, jit: bool = True, *, cache: bool = False) -> None:
        self.breakpoints: set[int] = set()
        self._state = State()
        self._interpreter = Interpreter(self._state)
        self._tiers = Tiers(self._state, self._interpreter, jit, cache)

    @property
    def memory(self) -> bytearray:
        return self._state.memory

    @property
    def pc(self) -> int:
        """Setting it also ends a HALT."""
        return self._state.pc

    @pc.setter
    def pc(self, address: int) -> None:
        self._state.pc = index(address) & 0xFFFF
        self._state.halted = 0

    @property
    def halted(self) -> bool:
        """Whether it waits after a HALT, with PC at the next instruction."""
        return bool(self._state.halted)

    @halted.setter
    def halted(self, halted: bool) -> None:
        self._state.halted = int(bool(halted))

    def step(self) -> None:
        """Execute one instruction, breakpoint or not. While halted, wait four T-states."""
        if self._state.halted:
            self._execute_in_place(_NOP)
        else:
            self._interpreter.step()

    def run(self, ticks: int | None = None) -> Stop:
        """Run until HALT, a breakpoint or `request_stop`, or for at least `ticks` T-states.

        A breakpoint on the very first instruction is passed, so that a run can be resumed.
        """
        return self._run(ticks, self._tiers.advance)

    def trace(self, ticks: int | None, opcodes: bytes, addresses: bytearray, visit: Visit) -> Stop:
        """As `run`, on the interpreter alone, calling `visit(previous_pc, pc, sp, ticks)`.

        That follows each instruction whose first byte is marked in `opcodes`, or that leaves PC
        at an address marked in `addresses`. A mark is any byte but zero.
        """
        return self._run(ticks, partial(self._tiers.observe, Observer(opcodes, addresses, visit)))

    def _run(self, ticks: int | None, advance: Callable[[int, set[int]], None]) -> Stop:
        state = self._state
        start = state.ticks
        deadline = start + (_FOR_EVER if ticks is None else int(min(ticks, _FOR_EVER)))
        state.stop_requested = False
        while True:
            if state.stop_requested:
                return Stop.REQUESTED
            if state.halted:
                return Stop.HALT
            if state.pc in self.breakpoints and state.ticks != start:
                return Stop.BREAKPOINT
            if state.ticks >= deadline:
                return Stop.TICKS
            advance(deadline - state.ticks, self.breakpoints)

    def request_stop(self) -> None:
        """From a hook or a port: make `run` return once this instruction is complete."""
        self._state.stop_requested = True

    def hook_writes(
        self, addresses: range, hook: Callable[[int, int], object]
    ) -> Callable[[], None]:
        """Call `hook(address, old_value)` after each instruction that stores in `addresses`.

        Returns a function that removes the hook.
        """
        state, added = self._state, WriteHook(_checked(addresses), hook)
        state.set_write_hooks((*state.write_hooks, added))
        return lambda: state.set_write_hooks(_without(state.write_hooks, added))

    def hook_reads(self, addresses: range, hook: Callable[[int], object]) -> Callable[[], None]:
        """Call `hook(address)` before data is loaded from `addresses`. Running is then slow.

        Returns a function that removes the hook.
        """
        state, added = self._state, ReadHook(_checked(addresses), hook)
        state.read_hooks += (added,)

        def remove() -> None:
            state.read_hooks = _without(state.read_hooks, added)

        return remove

    def interrupt(self, data: int = 0xFF) -> bool:
        """Offer a maskable interrupt with `data` on the bus, and say whether it was taken.

        It is refused while interrupts are disabled, and until one instruction after EI.
        In mode 0, `data` must be an instruction of one byte, such as an RST.
        """
        state = self._state
        if not state.iff1 or self._interpreter.just_enabled_interrupts:
            return False
        if state.im == 0 and (data not in page(b"") or page(b"")[data].length > 1):
            raise ValueError(f"in mode 0 the bus must hold a one-byte instruction, not {data:02X}h")
        state.iff1 = state.iff2 = state.halted = 0
        if state.im == 2:
            self._call_handler(0, ticks=19)
            vector = state.i << 8 | data & 0xFF
            state.pc = state.wz = state.read(vector) | state.read(vector + 1 & 0xFFFF) << 8
        elif state.im == 0:
            self._execute_in_place(data)
            state.ticks += 2
        else:
            self._call_handler(0x38, ticks=13)
        return True

    def nmi(self) -> None:
        """Take a non-maskable interrupt."""
        self._state.iff1 = self._state.halted = 0
        self._call_handler(0x66, ticks=11)

    def _call_handler(self, address: int, ticks: int) -> None:
        state = self._state
        end = state.ticks + ticks
        self._execute_in_place(_RESTART)
        state.pc = state.wz = address
        state.ticks = end

    def _execute_in_place(self, opcode: int) -> None:
        """Execute an instruction that does not come from memory, so that PC does not pass it."""
        self._state.pc = self._state.pc - 1 & 0xFFFF
        self._interpreter.execute(page(b"")[opcode])


def _checked(addresses: range) -> range:
    if addresses.step < 0:
        addresses = addresses[::-1]
    if addresses and not (addresses[0] >= 0 and addresses[-1] < MEMORY_SIZE):
        raise ValueError(f"{addresses} reaches outside the Z80's memory")
    return addresses or range(0)


def _without(hooks: tuple[T, ...], unwanted: T) -> tuple[T, ...]:
    return tuple(hook for hook in hooks if hook is not unwanted)
