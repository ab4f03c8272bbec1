"""Follows a program from a hot statement, and writes what it reaches as one module."""

from collections.abc import Iterable
from contextlib import suppress

from minibasic.compiler.parser import parse_line
from minibasic.compiler.spots import Spot
from minibasic.jit import layout, runtime
from minibasic.jit.slots import Slots, Untranslatable
from minibasic.jit.statements import Labels, Statement
from minibasic.runtime.store import ProgramStore

_MOST_STATEMENTS = 400
_PAGE = 1 << 16
# Some milliseconds, after which Python sees to Ctrl-C and the time limit.
SLICE_TICKS = 2_000_000_000


class Region:
    def __init__(self, seeds: Iterable[Spot], store: ProgramStore, slots: Slots) -> None:
        self.labels, self.slots = Labels(), slots
        self._store = store
        self.code: dict[tuple[int, int], str] = {}
        for seed in seeds:
            self.labels.number(seed)
        for spot in self.labels.spots:  # which grows meanwhile
            if spot in store.ticks_of and len(self.code) < _MOST_STATEMENTS:
                self._add(spot)

    def _add(self, spot: tuple[int, int]) -> None:
        line, index = spot
        tree = parse_line(self._store.code_of(line))[index].tree
        assert tree
        statement = Statement(spot, self._store, self.labels, self.slots)
        with suppress(Untranslatable, RecursionError):
            self.code[spot] = statement.translate(tree)

    def module(self) -> str:
        body = self._body()
        data = "\n".join(
            f'(data (i32.const {address}) "{"".join(map(_escaped, text))}")'
            for address, text in self.slots.constants.items()
        )
        return f"""(module
(memory (export "memory") {self.slots.end // _PAGE + 1})
(global $failed (mut i32) (i32.const 0))
(global $top (mut i32) (i32.const 0))
(global $queue (mut i32) (i32.const 0))
(global $seed (mut f64) (f64.const 0))
(func (export "run")
  (local $label i32) (local $ticks i64) (local $address i32) (local $number f64)
  (global.set $failed (i32.const 0))
  (global.set $top (i32.load (i32.const {layout.TOP})))
  (global.set $queue (i32.const {layout.QUEUE}))
  (global.set $seed (f64.load (i32.const {layout.SEED})))
  (local.set $label (i32.load (i32.const {layout.LABEL})))
  (i32.store (i32.const {layout.LABEL}) (block $leave (result i32) {body}))
  (i32.store (i32.const {layout.TOP}) (global.get $top))
  (i64.store (i32.const {layout.TICKS}) (local.get $ticks)))
{runtime.functions_for(body)}
{data})"""

    def _body(self) -> str:
        """Statements stand in program order, so a forward jump only leaves nested blocks."""
        numbers = self.labels.numbers
        spots = sorted(spot for spot in numbers if spot)
        targets = [f"$at{label}" if spot else "$foreign" for spot, label in numbers.items()]
        return "\n".join(
            [
                "loop $dispatch block $foreign",
                f"local.get $ticks i64.const {SLICE_TICKS} i64.ge_u br_if $foreign",
                *(f"block $at{numbers[spot]}" for spot in reversed(spots)),
                f"local.get $label br_table {' '.join(targets)} $foreign",
                *(
                    f"end {self.code.get(spot) or f'i32.const {numbers[spot]} br $leave'}"
                    for spot in spots
                ),
                "end end local.get $label",
            ]
        )


def _escaped(byte: int) -> str:
    return f"\\{byte:02x}"
