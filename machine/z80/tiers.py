"""Decides which tier runs next, and when code has become worth translating.

Time spent outside translated code is heat, counted in T-states. Hot code is translated once the
heat passes the costs below. They are about a third of the time that the work really takes,
because code that has run for a while tends to go on.
"""

from __future__ import annotations

import sys
from collections import Counter
from typing import TYPE_CHECKING

from machine.z80.interpreter import Interpreter, Observer, Traps
from machine.z80.state import State

if TYPE_CHECKING:
    from machine.z80.jit.translator import Translator

IMPORT_COST = 600_000
MODULE_COST = 100_000
TARGET_COST = 30_000  # for the code at one jump's target
ENTRY_COST = 2_000  # to call translated code from Python
SAMPLING = 4  # until the first translation, one burst in this many records its jumps
HOT = 60  # recorded jumps that make a target worth translating

_MISS_WEIGHT = 4  # coming back to Python is dearer than an interpreted jump
_MOST_CREDIT = 100 * ENTRY_COST
_MOST_PATIENCE = 64
_UNBOUNDED = 1 << 40  # T-states: a run with no limit is taken to be a long one
_UNBOUNDED_WEIGHT = 2


class Tiers:
    def __init__(self, state: State, interpreter: Interpreter, jit: bool) -> None:
        self._state = state
        self._interpreter = interpreter
        self._jit = jit
        self._translator: Translator | None = None
        self._breakpoints = Traps()
        self._entries = self._breakpoints  # with the entries to translated code, once there are any
        # Where to enter translated code, with what each entry has lately saved.
        self._credit: dict[int, int] = {}
        self._jumps: Counter[int] = Counter()
        self._missed: set[int] = set()  # where translated code stopped for want of a unit
        self._bursts = 0
        self._heat = 0
        self._next_review = 0
        self._patience = 1
        self._most_units = 0

    def advance(self, ticks: int, breakpoints: set[int]) -> None:
        """Run at least one instruction, and stop by about `ticks` or before a breakpoint."""
        state = self._state
        if breakpoints != self._breakpoints.addresses:
            self._set_breakpoints(frozenset(breakpoints))
        if state.read_hooks:
            self._interpreter.step()
        elif self._translator and state.pc in self._credit and ticks >= ENTRY_COST:
            self._run_translated(self._translator, ticks)
        else:
            self._interpret(ticks)

    def observe(self, observer: Observer, ticks: int, breakpoints: set[int]) -> None:
        """As `advance`, on the interpreter alone."""
        state = self._state
        start = state.ticks
        if breakpoints != self._breakpoints.addresses:
            self._set_breakpoints(frozenset(breakpoints))
        if not state.read_hooks:
            self._interpreter.burst(ticks, self._breakpoints, observer=observer)
        if state.ticks == start:
            self._interpreter.step(observer)

    def _set_breakpoints(self, breakpoints: frozenset[int]) -> None:
        if self._translator:
            self._translator.avoid(breakpoints)
            self._set_entries(breakpoints)
        self._breakpoints.move_to(breakpoints)

    def _set_entries(self, breakpoints: frozenset[int]) -> None:
        if self._entries is self._breakpoints:
            self._entries = Traps()
        self._entries.move_to(breakpoints.union(self._credit))

    def _interpret(self, ticks: int) -> None:
        state = self._state
        start = state.ticks
        self._bursts += 1
        could_translate = self._jit and ticks >= ENTRY_COST
        traps = self._entries if could_translate else self._breakpoints
        samples = could_translate and (bool(self._credit) or self._bursts % SAMPLING == 0)
        complete = self._interpreter.burst(ticks, traps, self._jumps if samples else None)
        if not complete and (state.ticks == start or state.pc not in traps.addresses):
            self._interpreter.step()
            if samples:
                self._jumps[state.pc] += 1
        if could_translate:
            self._heat += (state.ticks - start) * (_UNBOUNDED_WEIGHT if ticks > _UNBOUNDED else 1)
            if self._heat > self._next_review and not state.halted:
                self._review()

    def _run_translated(self, translator: Translator, ticks: int) -> None:
        state = self._state
        entry, start = state.pc, state.ticks
        needs_interpreter = translator.run(ticks)
        ran = state.ticks - start
        self._credit[entry] = min(self._credit[entry] + ran - ENTRY_COST, _MOST_CREDIT)
        if self._credit[entry] < 0 or entry not in translator.units:
            del self._credit[entry]
            self._set_entries(self._breakpoints.addresses)
        if needs_interpreter:
            self._interpreter.step()
        elif ran < ticks and state.pc not in self._breakpoints.addresses:
            self._heat += ENTRY_COST
            self._jumps[state.pc] += _MISS_WEIGHT
            self._missed.add(state.pc)

    def _review(self) -> None:
        hot = {target for target, count in self._jumps.items() if count >= HOT}
        importing = 0 if "wasmtime" in sys.modules else IMPORT_COST
        cost = (importing + MODULE_COST + TARGET_COST * len(hot)) * self._patience
        if hot and self._heat >= cost:
            self._translate(hot)
            for target in hot:
                self._jumps[target] = HOT // 2  # still warm, but it must prove itself again
            self._missed -= hot
            self._heat = 0
        self._next_review = self._heat + MODULE_COST * self._patience

    def _translate(self, hot: set[int]) -> None:
        try:
            from machine.z80.jit.engine import EngineError
            from machine.z80.jit.flow import Profile
            from machine.z80.jit.translator import Translator
        except (ImportError, OSError, RuntimeError):  # wasmtime is missing, or not for this host
            self._jit = False
            return
        try:
            self._translator = self._translator or Translator(self._state)
            warm = {target for target, count in self._jumps.items() if count >= HOT / 4}
            self._translator.translate(
                Profile(hot, warm, self._jumps, self._missed), self._breakpoints.addresses
            )
        except EngineError:
            self._jit, self._translator, self._credit = False, None, {}
        else:
            # Code that keeps changing, or cannot be translated, is tried less and less often.
            gained = len(self._translator.units) > self._most_units
            self._most_units = max(self._most_units, len(self._translator.units))
            self._patience = 1 if gained else min(2 * self._patience, _MOST_PATIENCE)
            self._credit = dict.fromkeys(self._translator.units, _MOST_CREDIT // 4)
        self._set_entries(self._breakpoints.addresses)
