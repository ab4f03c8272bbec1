"""Runs compiled blocks one after another, and turns whatever cuts a run short into a stop."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NoReturn

from machine.errors import UserError
from machine.mz80k.computer import TimeLimit
from machine.mz80k.console import InputEnded
from machine.mz80k.crashes import Crash
from machine.mz80k.usr import Paused
from minibasic.compiler.code import Block, Position
from minibasic.errors import BasicError, Break, Interrupted, OutOfInput, OutOfTime, Place, Stopped
from minibasic.jit.tiers import Tiers
from minibasic.runtime.control import Finished, finish
from minibasic.runtime.memory import Rewritten

if TYPE_CHECKING:
    from minibasic.runtime.interpreter import Interpreter

_BLOCKS_BETWEEN_CHECKS = 256  # for Ctrl-C, the time limit and the live screen

# Told of each block after it ran: its place, whether it opens a line, and its MZ-80 time.
Observer = Callable[[Place, bool, int], None]


class Driver:
    def __init__(self, basic: Interpreter) -> None:
        self._machine, self._store, self._memory = basic.machine, basic.store, basic.memory
        self._control, self._namespace = basic.control, basic.namespace
        self._tiers = Tiers(basic)
        self.before_line: Callable[[int], None] | None = None  # for a trace
        self.after_block: Observer | None = None  # for a profile

    def run(self, typed_code: bytes) -> None:
        """Run a typed line, and wherever it leads. May raise Stopped, Interrupted or Bye."""
        self._choose_block_size()
        block = self._store.typed_block(typed_code)
        machine = self._machine
        is_watched = bool(self.before_line or self.after_block)
        batch = range(1 if self._store.line_by_line else _BLOCKS_BETWEEN_CHECKS)
        self._memory.in_usr = self._memory.resuming = False
        try:
            with machine.catching_ctrl_c():
                while True:
                    machine_code_ticks = machine.cpu.ticks
                    try:
                        if is_watched:
                            block = self._run_watched(block)
                        else:
                            for _ in batch:
                                block = block()
                    except Rewritten as rewriting:
                        line, statement, _ = self._cut_short(rewriting, block)
                        self._control.renew_blocks(self._renewed)
                        block = self._store.block(line, statement + 1)
                    is_plain = (
                        machine.cpu.ticks == machine_code_ticks and not self._store.line_by_line
                    )
                    machine.spend(ticks := self._take_ticks())
                    unit = self._tiers.unit_for(block, ticks) if is_plain else None
                    while unit:
                        block, ticks, has_paused = unit.run(block)
                        self._tiers.review(unit, ticks)
                        machine.spend(ticks)
                        unit = unit if has_paused else None
        except Finished:
            pass
        except (UserError, Paused, KeyboardInterrupt) as error:
            self._stop(error, block)
        finally:
            self.settle_clock()

    def _choose_block_size(self) -> None:
        """Pacing, a trace and a profile all need to see each line go by."""
        line_by_line = bool(self._machine.pacer or self.before_line or self.after_block)
        if line_by_line != self._store.line_by_line:
            self._store.line_by_line = line_by_line
            self._store.forget_blocks()
            self._control.renew_blocks(self._renewed)

    def _renewed(self, block: Block) -> Block:
        if block is finish or not self._store.has_line(block.start.line):
            return block
        return self._store.block(block.start.line, block.start.statement)

    def _run_watched(self, block: Block) -> Block:
        if block is finish:
            return finish()
        place, opens_line = self._store.place_of(block.start), block.start.statement == 0
        if self.before_line and opens_line and place.number is not None:
            self.before_line(place.number)
        started = self._machine.clock.ticks
        try:
            return block()
        finally:
            self.settle_clock()
            if self.after_block:
                self.after_block(place, opens_line, self._machine.clock.ticks - started)

    def _stop(self, error: BaseException, block: Block) -> NoReturn:
        stop = _as_stop(error)
        if block is not finish:
            position = self._cut_short(error, block)
            stop.place = self._store.place_of(position)
        # What happens to a typed command does not spoil CONT, unless CONT is to finish its USR.
        if isinstance(error, BasicError | Crash):
            if stop.line is not None:
                self._control.reset()
        elif stop is not error and (stop.line is not None or self._memory.in_usr):
            resumption = self._store.block(position.line, position.statement)
            self._control.suspend(resumption, in_usr=self._memory.in_usr)
        self._machine.fresh_line()
        if isinstance(error, KeyboardInterrupt):
            raise Interrupted(stop) from None
        raise stop from (None if stop is error else error)

    def _cut_short(self, error: BaseException, block: Block) -> Position:
        """Where in `block` the error arose, or else its start. What did not run takes no time."""
        traceback = error.__traceback__
        while traceback:
            if traceback.tb_frame.f_code is block.__code__:
                self._namespace["ticks"] -= block.prepaid[traceback.tb_lineno]
                return block.positions[traceback.tb_lineno]
            traceback = traceback.tb_next
        return block.start

    def _take_ticks(self) -> int:
        ticks: int = self._namespace["ticks"]
        self._namespace["ticks"] = 0
        return ticks

    def settle_clock(self) -> None:
        self._machine.clock.ticks += self._take_ticks()


def _as_stop(error: BaseException) -> Stopped:
    if isinstance(error, Stopped):
        return error
    if isinstance(error, KeyboardInterrupt):
        return Break("stopped by Ctrl-C")
    kind = {InputEnded: OutOfInput, TimeLimit: OutOfTime}
    return next((kind[cause] for cause in kind if isinstance(error, cause)), Break)(str(error))
