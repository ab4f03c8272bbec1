"""The translated units, kept true to a memory that anyone may change."""

import gc
import re
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from machine.z80.jit import layout, wat
from machine.z80.jit.engine import Engine
from machine.z80.jit.flow import Explorer, Graph, Profile
from machine.z80.jit.lowering import Lowering
from machine.z80.state import MEMORY_SIZE, State

_LARGEST_PATCH = 32  # bytes; a larger change is a new program
_LARGEST_BATCH = 1200  # instructions, which bounds a translation's memory and its pause
_MOST_MODULES = 1000  # wasmtime frees code only with its store


class _Unit(NamedTuple):
    slot: int
    instructions: frozenset[int]
    baked: dict[int, int]  # the bytes that it takes for granted


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Expressions are many, short-lived and free of cycles: collecting among them is a waste."""
    was_enabled = gc.isenabled()
    try:
        gc.disable()
        yield
    finally:
        if was_enabled:
            gc.enable()


class Translator:
    def __init__(self, state: State) -> None:
        self._state = state
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._published = False
        self.units: dict[int, _Unit] = {}
        # Bytes that programs change. No unit takes them for granted, so stores there are free.
        self._volatile: set[int] = set()
        self._hooked = self._state.hooked
        self._span_starts: list[int] = []
        self._span_bytes: list[bytes] = []
        self._engine = Engine()
        self._modules = 0
        self._free_slot = 1

    @_without_garbage_collection()
    def translate(self, profile: Profile, breakpoints: Container[int]) -> None:
        if self._modules >= _MOST_MODULES or self._free_slot > layout.SLOTS - 2 * _LARGEST_BATCH:
            self._start_afresh()
        self._catch_up()
        graphs = self._find_units(profile, breakpoints)
        if not graphs:
            return
        self._make_volatile(
            address
            for graph in graphs.values()
            for placed in graph.instructions()
            for address in placed.variable_written
        )
        lowered = [
            Lowering(graph, self._volatile, self._hooked).statements() for graph in graphs.values()
        ]
        first_slot = self._free_slot
        self._free_slot += len(graphs)
        self._modules += 1
        self._engine.add(wat.module(lowered, first_slot))
        self._published = False
        for slot, (head, graph) in enumerate(graphs.items(), first_slot):
            self.units[head] = self._unit(slot, graph)

    def run(self, ticks: int) -> bool:
        """Run translated code from PC. Returns whether the next instruction must be interpreted."""
        self._catch_up()
        if self._state.pc not in self.units:
            return True
        blocked = self._engine.run(self._state, ticks)
        if blocked and not self._hooked[blocked]:
            self._make_volatile(self._first_baked(blocked))
        return blocked is not None

    def avoid(self, breakpoints: frozenset[int]) -> None:
        self._drop(lambda unit: not unit.instructions.isdisjoint(breakpoints))

    def _find_units(self, profile: Profile, breakpoints: Container[int]) -> dict[int, Graph]:
        explorer = Explorer(self._state.memory, breakpoints, profile, self.units)
        graphs: dict[int, Graph] = {}
        covered: set[int] = set()
        size = 0
        # A routine's entry, and the start of its outer loop, tend to come before the rest of it.
        for start in sorted(profile.hot):
            heads = [start] if start in profile.entries or start not in covered else []
            while heads and size < _LARGEST_BATCH:
                head = heads.pop()
                graph = None if head in graphs or head in self.units else explorer.graph(head)
                if graph is not None:
                    graphs[head] = graph
                    size += len(graph.nodes)
                    covered.update(placed.address for placed in graph.instructions())
                    heads += sorted((graph.continuations | graph.calls) & profile.warm)
        return graphs

    def _unit(self, slot: int, graph: Graph) -> _Unit:
        baked = {
            address: byte
            for placed in graph.instructions()
            for address, byte in enumerate(placed.code, placed.address)
            if address not in self._volatile
        }
        return _Unit(slot, frozenset(placed.address for placed in graph.instructions()), baked)

    def _first_baked(self, address: int) -> list[int]:
        """The byte of code that blocked a store of one or two bytes at `address`."""
        units = self.units.values()
        return [at for at in (address, address + 1) if any(at in unit.baked for unit in units)][:1]

    def _catch_up(self) -> None:
        """Allow for what has been done to memory and hooks since translated code last ran."""
        state = self._state
        if state.hooked is not self._hooked:
            self.units, self._published, self._hooked = {}, False, state.hooked
        spans_intact = map(state.memory.startswith, self._span_bytes, self._span_starts)
        if not (self._published and all(spans_intact)):
            self._drop_changed()
            self._publish()

    def _drop_changed(self) -> None:
        memory = self._state.memory
        changed = {
            address
            for unit in self.units.values()
            for address, byte in unit.baked.items()
            if memory[address] != byte
        }
        if len(changed) > _LARGEST_PATCH:
            self._drop(lambda unit: True)
            self._volatile.clear()
        else:
            self._make_volatile(changed)

    def _make_volatile(self, addresses: Iterable[int]) -> None:
        new = set(addresses) - self._volatile
        if new:
            self._drop(lambda unit: not new.isdisjoint(unit.baked))
            self._volatile |= new

    def _drop(self, is_wrong: Callable[[_Unit], bool]) -> None:
        kept = {head: unit for head, unit in self.units.items() if not is_wrong(unit)}
        if len(kept) < len(self.units):
            self._published = False
            self.units = kept

    def _publish(self) -> None:
        self._published = False
        baked, guards = bytearray(MEMORY_SIZE), bytearray(self._hooked)
        for unit in self.units.values():
            for address in unit.baked:
                baked[address] = guards[address] = 1
        spans = [match.span() for match in re.finditer(rb"\x01+", baked)]
        self._span_starts = [start for start, _ in spans]
        self._span_bytes = [bytes(self._state.memory[start:end]) for start, end in spans]
        self._engine.publish({head: unit.slot for head, unit in self.units.items()}, guards)
        self._published = True
