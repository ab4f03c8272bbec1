"""SP-5025 on an MZ-80K: takes typed lines, and runs compiled blocks one after another."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from machine.errors import UserError
from machine.mz80k.computer import MZ80K, TimeLimit
from machine.mz80k.console import InputEnded
from machine.mz80k.crashes import Crash
from machine.mz80k.usr import Paused
from minibasic.bundled import PROGRAMS
from minibasic.compiler import names
from minibasic.compiler.code import Block, Position
from minibasic.errors import BasicError, Break, Interrupted, OutOfInput, OutOfTime, Place, Stopped
from minibasic.numbers import arithmetic, functions
from minibasic.numbers.digits import format_number
from minibasic.numbers.rnd import Random
from minibasic.runtime import strings
from minibasic.runtime.cassette import Cassette
from minibasic.runtime.control import Control, Finished, finish
from minibasic.runtime.devices import Devices, Keys, Printer
from minibasic.runtime.items import Data
from minibasic.runtime.memory import RAM_END, Memory, Rewritten
from minibasic.runtime.store import ProgramStore
from minibasic.source.program import LINE_OVERHEAD, Program
from minibasic.source.text import read_program
from minibasic.source.tokeniser import split_line
from minibasic.tapes.deck import TapeDeck

_BLOCKS_BETWEEN_CHECKS = 256  # for Ctrl-C, the time limit and the live screen
_LEAST_SIGNED = 2.0**-64  # SGN takes the very smallest positive numbers for 0

Writer = Callable[[str], object]
# Told of each block after it ran: its place, whether it opens a line, and its MZ-80 time.
Observer = Callable[[Place, bool, int], None]


class Bye(Exception):
    """BYE: the user leaves BASIC."""


class Interpreter:
    """`lister` takes the text of LIST, and `printer` that of PRINT/P and LIST/P."""

    def __init__(self, machine: MZ80K, deck: TapeDeck, lister: Writer, printer: Writer) -> None:
        self.machine, self.deck = machine, deck
        self.before_line: Callable[[int], None] | None = None  # for a trace
        self.after_block: Observer | None = None  # for a profile
        self.namespace: dict[str, Any] = {"__builtins__": _Unknown(self._resolve), "ticks": 0}
        self.store = ProgramStore(self.namespace)
        self.memory = Memory(machine, self.store, self.namespace)
        self.variables = self.memory.variables
        self.control = Control(self.namespace)
        self.cassette = Cassette(deck, machine, self.memory, self.store, self.install)
        self._data = Data(lambda: self.store.program)
        self.lister, self._printer = lister, Printer(printer)
        self.namespace.update(self._vocabulary())

    def _vocabulary(self) -> dict[str, object]:
        """All that compiled code can name, besides variables and lines."""
        builtins = (abs, int, len, type, KeyError, BasicError, format_number)
        operations = (arithmetic.add, arithmetic.multiply, arithmetic.divide)
        return {item.__name__: item for item in builtins + operations} | {
            "integer": arithmetic.integer,
            "integer_quotient": arithmetic.integer_quotient,
            "sign": lambda number: (number >= _LEAST_SIGNED) - (number < 0),
            "finish": finish,
            "functions": functions,
            "strings": strings,
            "random": Random(),
            "namespace": self.namespace,
            "variables": self.variables,
            "memory": self.memory,
            "control": self.control,
            "stack": self.control.stack,
            "data": self._data,
            "screen": self.machine,
            "printer": self._printer,
            "devices": Devices(self.machine, self._settle_clock),
            "keys": Keys(self.machine, self._settle_clock),
            "cassette": self.cassette,
            "commands": _Commands(self),
        }

    def _resolve(self, key: str) -> object:
        kind = names.kind_of(key)
        if kind == names.BLOCK:
            return self.store.block(*names.block_named(key))
        if kind in names.KINDS:
            return self.variables.create(key)
        raise KeyError(key)

    # The program

    @property
    def program(self) -> Program:
        """Read it freely; change it through `enter`, `edit` or `install`."""
        return self.store.program

    def install(self, program: Program) -> None:
        """Start afresh with a program that is on record, as LOAD and NEW do."""
        self._require_room(program.size - self.store.size, self.variables.size())
        self.edit(program, force=True)
        self.cassette.recorded = Program(program.lines)
        self.reset()

    def load(self, path: Path) -> None:
        """Install the program in a file, and leave the rest of its tape in the deck."""
        program = read_program(path)
        if path.parent == PROGRAMS:
            self.memory.set_limit()  # it sets its own, and may not fit under the last one's
        self.install(program)
        self.deck.insert(path)

    def edit(self, program: Program, *, force: bool = False) -> None:
        """Replace the program and keep the variables, as typing its lines would."""
        if not force:
            self._require_room(program.size - self.store.size)
        self.store.replace(program)
        self.variables.recount()
        self.control.reset()
        self._data.restore()

    def _require_room(self, growth: int, reclaimed: int = 0) -> None:
        shortfall = growth - reclaimed - self.variables.free()
        if growth > 0 and shortfall > 0:
            advice = "; LIMIT MAX frees more" if self.memory.limit < RAM_END else ""
            raise BasicError(
                "MEMORY", f"the program is {shortfall} bytes too long for the memory{advice}"
            )

    def reset(self) -> None:
        """What RUN clears."""
        self.variables.clear()
        self.cassette.abandon()
        self.rewind()

    def rewind(self) -> None:
        """What RUN clears even when it is given a line."""
        self.control.reset()
        self._data.restore()

    def enter(self, text: str) -> None:
        """Store a typed line if it has a number, and otherwise run it."""
        number, code = split_line(text)
        if number is None:
            if code:
                self._choose_block_size()
                self._drive(self.store.typed_block(code))
            return
        old = self.program.lines.get(number)
        self._require_room(len(code) - len(old) if old else len(code) + LINE_OVERHEAD)
        self.program.store(number, code)
        self.edit(self.program, force=True)

    def run(self) -> None:
        """RUN, then close a data file that the program left open, so as not to lose it."""
        self.enter("RUN")
        self.machine.fresh_line()
        self.cassette.close()

    def list(self, first: int, last: int, *, to_printer: bool = False) -> None:
        text = "".join(f" {row}" for row in self.program.listing(first, last).splitlines(True))
        (self._printer.write if to_printer else self.lister)(text)

    # Running

    def _drive(self, block: Block) -> None:
        """Run blocks until one raises; leave as Stopped, Interrupted or Bye, or return."""
        machine = self.machine
        is_watched = bool(self.before_line or self.after_block)
        batch = range(1 if self.store.line_by_line else _BLOCKS_BETWEEN_CHECKS)
        self.memory.in_usr = self.memory.resuming = False
        try:
            with machine.catching_ctrl_c():
                while True:
                    try:
                        if is_watched:
                            block = self._run_watched(block)
                        else:
                            for _ in batch:
                                block = block()
                    except Rewritten as rewriting:
                        line, statement, _ = _position_of(rewriting, block)
                        self.control.renew_blocks(self._renewed)
                        block = self.store.block(line, statement + 1)
                    machine.spend(self._take_ticks())
        except Finished:
            pass
        except (UserError, Paused, KeyboardInterrupt) as error:
            self._stop(error, block)
        finally:
            self._settle_clock()

    def _choose_block_size(self) -> None:
        """Pacing, a trace and a profile all need to see each line go by."""
        line_by_line = bool(self.machine.pacer or self.before_line or self.after_block)
        if line_by_line != self.store.line_by_line:
            self.store.line_by_line = line_by_line
            self.store.forget_blocks()
            self.control.renew_blocks(self._renewed)

    def _renewed(self, block: Block) -> Block:
        if block is finish or not self.store.has_line(block.start.line):
            return block
        return self.store.block(block.start.line, block.start.statement)

    def _run_watched(self, block: Block) -> Block:
        if block is finish:
            return finish()
        place, opens_line = self.store.place_of(block.start), block.start.statement == 0
        if self.before_line and opens_line and place.number is not None:
            self.before_line(place.number)
        started = self.machine.clock.ticks
        try:
            return block()
        finally:
            self._settle_clock()
            if self.after_block:
                self.after_block(place, opens_line, self.machine.clock.ticks - started)

    def _stop(self, error: BaseException, block: Block) -> NoReturn:
        stop = _as_stop(error)
        if block is not finish:
            position = _position_of(error, block)
            stop.place = self.store.place_of(position)
        # What happens to a typed command does not spoil CONT, unless CONT is to finish its USR.
        if isinstance(error, BasicError | Crash):
            if stop.line is not None:
                self.control.reset()
        elif stop is not error and (stop.line is not None or self.memory.in_usr):
            resumption = self.store.block(position.line, position.statement)
            self.control.suspend(resumption, in_usr=self.memory.in_usr)
        self.machine.fresh_line()
        if isinstance(error, KeyboardInterrupt):
            raise Interrupted(stop) from None
        raise stop from (None if stop is error else error)

    def _take_ticks(self) -> int:
        ticks: int = self.namespace["ticks"]
        self.namespace["ticks"] = 0
        return ticks

    def _settle_clock(self) -> None:
        self.machine.clock.ticks += self._take_ticks()


class _Commands:
    """The statements that act on the program as a whole."""

    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter = interpreter

    def run(self, start: Block | None = None) -> Block:
        if start:
            self._interpreter.rewind()
            return start
        self._interpreter.reset()
        first = next(iter(self._interpreter.program.lines), None)
        return finish if first is None else self._interpreter.store.block(first)

    def carry_on(self) -> Block:
        control = self._interpreter.control
        if control.resumption is None:
            raise BasicError(
                "CONT", "CONT needs a program that stopped, with no error or edit since"
            )
        self._interpreter.memory.resuming = control.resumes_usr
        resumption = control.resumption
        control.suspend(None)
        return resumption

    def new(self) -> NoReturn:
        self._interpreter.install(Program())
        raise Finished

    def list(self, first: int, last: int) -> NoReturn:
        self._interpreter.list(first, last)
        raise Finished

    def list_to_printer(self, first: int, last: int) -> NoReturn:
        self._interpreter.list(first, last, to_printer=True)
        raise Finished

    def bye(self) -> NoReturn:
        raise Bye


class _Unknown(dict[str, object]):
    """Stands in for Python's built-ins, so compiled code asks it for any name not yet known."""

    def __init__(self, resolve: Callable[[str], object]) -> None:
        self._resolve = resolve

    def __missing__(self, key: str) -> object:
        return self._resolve(key)


def _as_stop(error: BaseException) -> Stopped:
    if isinstance(error, Stopped):
        return error
    if isinstance(error, KeyboardInterrupt):
        return Break("stopped by Ctrl-C")
    kind = {InputEnded: OutOfInput, TimeLimit: OutOfTime}
    return next((kind[cause] for cause in kind if isinstance(error, cause)), Break)(str(error))


def _position_of(error: BaseException, block: Block) -> Position:
    """The statement of `block` that raised `error`, or else its start."""
    traceback = error.__traceback__
    while traceback:
        if traceback.tb_frame.f_code is block.__code__:
            return block.positions[traceback.tb_lineno]
        traceback = traceback.tb_next
    return block.start
