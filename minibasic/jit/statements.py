"""Statements to WebAssembly. Each works out all that can fail, and only then changes anything."""

from collections.abc import Callable

from lark import Token

from minibasic.compiler.expressions import parts, word_of
from minibasic.compiler.names import variable_key
from minibasic.compiler.parser import Node
from minibasic.compiler.spots import Spot, next_line, next_statement
from minibasic.jit import layout
from minibasic.jit.expressions import Expressions
from minibasic.jit.output import Item
from minibasic.jit.slots import Slots, Untranslatable
from minibasic.runtime.store import ProgramStore

_DISPATCH = "local.set $label br $dispatch"


class Labels:
    """Numbers the spots that a unit names, in the order in which they are found."""

    def __init__(self) -> None:
        self.spots: list[Spot] = []
        self.numbers: dict[Spot, int] = {}

    def number(self, spot: Spot) -> int:
        if spot not in self.numbers:
            self.numbers[spot] = len(self.spots)
            self.spots.append(spot)
        return self.numbers[spot]


class Statement:
    """Each part that may run or not is charged the time that the Python compiler counted."""

    def __init__(self, spot: tuple[int, int], store: ProgramStore, labels: Labels, slots: Slots):
        self._spot, self._ticks = spot, iter(store.ticks_of[spot])
        self._store, self._labels = store, labels
        self._next_spot = next_statement(*spot, store)
        self._values = Expressions(slots)
        self._rows: list[str] = []

    def translate(self, tree: Node) -> str:
        translate_rule: Callable[..., None] | None = getattr(self, f"_{tree.data}", None)
        if translate_rule is None:
            raise Untranslatable
        translate_rule(*tree.children)
        return "\n".join(self._rows)

    def _leave_if_failed(self) -> None:
        label = self._labels.number(self._spot)
        self._emit(f"i32.const {label} global.get $failed br_if $leave drop")

    def _commit(self) -> None:
        """From here on the statement counts."""
        self._leave_if_failed()
        if any("call $rnd" in row for row in self._rows):
            self._emit(f"i32.const {layout.SEED} global.get $seed f64.store")
        self._charge(f"i64.const {next(self._ticks) + self._values.ticks}")

    def _charge(self, ticks: str) -> None:
        self._emit(f"{ticks} local.get $ticks i64.add local.set $ticks")

    def _emit(self, code: str) -> None:
        self._rows.append(code)

    def _jump(self, spot: Spot) -> str:
        label = self._labels.number(spot)
        return f"br $at{label}" if spot and spot > self._spot else f"i32.const {label} {_DISPATCH}"

    def _go_on(self) -> None:
        self._emit(self._jump(self._next_spot))

    @property
    def _resumption(self) -> str:
        return f"i32.const {self._labels.number(self._next_spot)}"

    # Variables

    def _remark(self, text: Token) -> None:
        self._commit()
        self._go_on()

    def _let(self, target: Node, value: Node) -> None:
        self._emit(self._values.operands(value))
        address, is_string = self._values.place(*parts(target), is_written=True)
        if is_string:
            self._emit(f"{address} call $store_string")
            self._commit()
            self._charge(f"i32.const {layout.TICKS_PER_STORE} i64.load")
        else:
            self._emit(f"local.set $number {address} local.set $address")
            self._commit()
            self._emit("local.get $address local.get $number f64.store")
        self._go_on()

    def _poke(self, address: Node, value: Node) -> None:
        self._emit(f"{self._values.operands(address)} call $plain_address")
        self._emit(f"{self._values.operands(value)} i32.const 255 call $whole")
        self._commit()
        self._emit("i32.store8")
        self._go_on()

    # Output

    def _print(self, *items: Node) -> None:
        if len(items) > layout.MOST_ITEMS:
            raise Untranslatable
        for item in items:
            self._queue(item)
        if not items or items[-1].data not in ("comma", "semicolon"):
            self._emit(f"i32.const {Item.NEWLINE} call $queue_item")
        self._commit()
        self._emit(f"i32.const {layout.QUEUE_END} global.get $queue i32.store")
        is_full = f"global.get $queue i32.const {layout.FULL_QUEUE} i32.ge_u"
        self._emit(f"{self._resumption} {is_full} br_if $leave drop")
        self._go_on()

    def _queue(self, item: Node) -> None:
        if item.data == "comma":
            self._emit(f"i32.const {Item.COMMA} call $queue_item")
        elif item.data == "function" and word_of(parts(item)[0].children[0]).kind == "TAB(":
            column = self._values.operands(parts(item)[1])
            self._emit(f"{column} i32.const {Item.TAB} call $queue_tab")
        elif item.data != "semicolon":
            code, is_string = self._values.value(item)
            kind = Item.STRING if is_string else Item.NUMBER
            self._emit(f"{code} i32.const {kind} call $queue_{kind.name.lower()}")

    # Control

    def _if(self, condition: Node, jump: Node | None = None) -> None:
        self._emit(f"{self._values.operands(condition)} f64.const 0 f64.eq")
        if jump and jump.data == "gosub":
            self._emit("call $require_room")
        self._commit()
        self._emit(f"if {self._jump(next_line(self._spot[0], self._store))} end")
        if jump:
            self._charge(f"i64.const {next(self._ticks)}")
            self._emit(self._transfer(jump.children[0], is_call=jump.data == "gosub"))
        else:
            self._go_on()

    def _transfer(self, line: object, *, is_call: bool) -> str:
        number = int(word_of(line).text)
        if not self._store.has_line(number):
            raise Untranslatable
        call = f"i32.const {layout.SUBROUTINE} {self._resumption} call $push " if is_call else ""
        return call + self._jump((number, 0))

    def _goto(self, line: Token) -> None:
        self._commit()
        self._emit(self._transfer(line, is_call=False))

    def _gosub(self, line: Token) -> None:
        self._emit("call $require_room")
        self._commit()
        self._emit(self._transfer(line, is_call=True))

    def _on_goto(self, index: Node, *choices: Node, is_call: bool = False) -> None:
        self._emit(f"{self._values.operands(index)} f64.floor local.set $number")
        self._commit()
        for position, choice in enumerate(choices, 1):
            transfer = self._transfer(choice.children[0], is_call=is_call)
            self._emit(f"local.get $number f64.const {position} f64.eq if {transfer} end")
        self._go_on()

    def _on_gosub(self, index: Node, *choices: Node) -> None:
        self._emit("call $require_room")
        self._on_goto(index, *choices, is_call=True)

    def _return(self) -> None:
        self._emit("call $unwind")
        self._commit()
        self._emit(_DISPATCH)

    def _for(self, name: Token, first: Node, last: Node, step: Node | None) -> None:
        values, variable = self._values, self._counter(name)
        self._emit(f"call $require_room {variable} {self._resumption}")
        with values.standing_in(variable_key(word_of(name).text), first) as starting:
            self._emit(f"{starting} {values.operands(last)}")
            self._emit(values.operands(step) if step else "f64.const 1")
            start = values.place(name).code
        self._commit()
        self._emit(f"call $enter_loop {variable} {start} f64.load f64.store")
        self._go_on()

    def _next(self, *names: Token | None) -> None:
        if len(names) > 1:  # the first step must not be taken if a later one would fail
            self._emit("global.get $top")
            for name in names:
                self._emit(f"{self._loop_of(name)} local.tee $address call $stepped drop")
                self._emit("local.get $address call $below")
                self._leave_if_failed()
            self._emit("drop")
        for name in names:
            self._emit(f"global.get $top {self._loop_of(name)} local.tee $address")
            self._emit("local.get $address call $stepped")
            self._commit()
            self._emit(f"call $step_loop if global.get $top i32.load offset=4 {_DISPATCH} end")
        self._go_on()

    def _loop_of(self, name: Token | None) -> str:
        return f"{self._counter(name)} call $search" if name else ""

    def _counter(self, name: Token) -> str:
        return self._values.place(name).code
