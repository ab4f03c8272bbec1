"""wasmtime, with the state copied in before each run and out after it."""

import _signal  # type: ignore[import-not-found]  # `signal` adds 10 microseconds to each call
import struct
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from operator import attrgetter

import wasmtime

from machine.z80.jit import layout, wat
from machine.z80.jit.layout import EXPIRED, FLAG_GROUPS, PLAIN_REGISTERS, R_SHIFT
from machine.z80.state import MEMORY_SIZE, State

_CELLS = struct.Struct(f"<{len(layout.CELL_NAMES)}I")
_SLOT = struct.Struct("<H")
_plain_registers = attrgetter(*PLAIN_REGISTERS)


class EngineError(Exception):
    """This host cannot run translated code: it may forbid executable memory, or limit its size."""


@contextmanager
def _host_may_refuse() -> Iterator[None]:
    try:
        yield
    except wasmtime.WasmtimeError as error:
        raise EngineError(str(error)) from error


@cache
def _dispatcher() -> tuple[wasmtime.Engine, wasmtime.Module]:
    config = wasmtime.Config()
    config.parallel_compilation = False  # its threads would not survive a fork
    engine = wasmtime.Engine(config)
    return engine, wasmtime.Module(engine, wat.DISPATCHER)


class Engine:
    def __init__(self) -> None:
        with _host_may_refuse():
            self._engine, dispatcher = _dispatcher()
            self._store = wasmtime.Store(self._engine)
            exports = wasmtime.Instance(self._store, dispatcher, []).exports(self._store)
        memory, run = exports["memory"], exports["run"]
        assert isinstance(memory, wasmtime.Memory) and isinstance(run, wasmtime.Func)
        self._run = run
        self._imports = [memory, exports["units"]]
        self._bytes = memoryview(memory.get_buffer_ptr(self._store)).cast("B")
        self._z80_memory = self._bytes[:MEMORY_SIZE]

    def add(self, module: str) -> None:
        with _host_may_refuse():
            wasmtime.Instance(self._store, wasmtime.Module(self._engine, module), self._imports)

    def publish(self, slots: Mapping[int, int], guards: bytearray) -> None:
        """Say which unit starts at each address, and where stores must leave translated code."""
        self._bytes[layout.ENTRIES : layout.ENTRIES + 2 * MEMORY_SIZE] = bytes(2 * MEMORY_SIZE)
        for address, slot in slots.items():
            _SLOT.pack_into(self._bytes, layout.ENTRIES + 2 * address, slot)
        self._bytes[layout.GUARDS : layout.GUARDS + MEMORY_SIZE] = guards
        self._bytes[layout.GUARDS] = self._bytes[layout.GUARDS + layout.MIRROR] = 1

    def run(self, state: State, ticks: int) -> int | None:
        """Run for about `ticks` T-states at most, which is never more than some milliseconds.

        If the next instruction needs the interpreter, returns the address of the store that
        was blocked, or 0 for any other reason.
        """
        if (
            _signal.getsignal(_signal.SIGINT) is not _signal.default_int_handler
            or threading.current_thread() is not threading.main_thread()
        ):
            return self._run_now(state, ticks)
        # Raised at once, KeyboardInterrupt could tear the state, or be lost in a finaliser.
        interrupts = []
        try:
            _signal.signal(_signal.SIGINT, lambda number, frame: interrupts.append(number))
            return self._run_now(state, ticks)
        finally:
            _signal.signal(_signal.SIGINT, _signal.default_int_handler)
            if interrupts:
                raise KeyboardInterrupt

    def _run_now(self, state: State, ticks: int) -> int | None:
        start = max(EXPIRED - ticks, 0)
        flags = [state.f & bits for bits in FLAG_GROUPS.values()]
        clock = (state.r & 0x7F) << R_SHIFT | start
        self._z80_memory[:] = state.memory
        self._bytes[layout.MIRROR] = state.memory[0]
        cells = (*_plain_registers(state), *flags, clock, state.pc, 0)
        _CELLS.pack_into(self._bytes, layout.CELLS, *cells)

        self._run(self._store)

        *values, clock, pc, blocked = _CELLS.unpack_from(self._bytes, layout.CELLS)
        memoryview(state.memory)[:] = self._z80_memory
        for name, value in zip(PLAIN_REGISTERS, values, strict=False):
            setattr(state, name, value)
        state.f = sum(values[len(PLAIN_REGISTERS) :])
        state.r = state.r & 0x80 | clock >> R_SHIFT
        state.ticks += clock % (1 << R_SHIFT) - start
        state.pc = pc & 0xFFFF
        return blocked if pc & layout.INTERPRET else None
