"""Expressions to WebAssembly. The Python compiler has passed them, so their types agree."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from lark import Token

from minibasic.compiler.expressions import parts, word_of
from minibasic.compiler.names import function_key, variable_key
from minibasic.compiler.parser import Node
from minibasic.jit import layout
from minibasic.jit.slots import Slots, Untranslatable
from minibasic.numbers.digits import read_number
from minibasic.numbers.functions import PI
from minibasic.runtime.variables import MAX_FN_DEPTH

_MOST_NODES = 2000  # in a statement, with its functions written out

_OPERATORS = {
    "subtract": "f64.neg call $add",
    "multiply": "call $multiply",
    "divide": "call $divide",
    "power": "call $power",
}
_RELATIONS = {"=": "eq", "<": "lt", ">": "gt", "<>": "ne", "><": "ne"}
_RELATIONS |= {"<=": "le", "=<": "le", ">=": "ge", "=>": "ge"}
_SAME_NAMES = ("SQR", "EXP", "LN", "LOG", "SIN", "COS", "TAN", "ATN", "RND", "PEEK")
_NUMBER_FUNCTIONS = {
    **{f"{name}(": f"call ${name.lower()}" for name in (*_SAME_NAMES, "LEN", "ASC", "VAL")},
    "ABS(": "f64.abs",
    "SGN(": "call $sign",
    "INT(": "call $integer",
}
_STRING_FUNCTIONS = {
    "LEFT$(": "call $left",
    "RIGHT$(": "call $right",
    "MID$(": "call $middle",
    "CHR$(": "call $chr",
    "SPC(": "call $spc",
}


class Value(NamedTuple):
    code: str  # instructions that leave it on the stack
    is_string: bool = False


class Expressions:
    """Make one for each statement."""

    def __init__(self, slots: Slots) -> None:
        self._slots = slots
        self._hidden: dict[str, int] = {}  # variables that stand elsewhere for a while
        self._nodes = self._calls = 0
        self.ticks = 0  # of the functions that it calls

    def value(self, node: Node) -> Value:
        self._nodes += 1
        if node.data in _OPERATORS:
            return Value(f"{self.operands(*parts(node))} {_OPERATORS[node.data]}")
        translate: Callable[..., Value] | None = getattr(self, f"_{node.data}", None)
        if translate is None or self._nodes > _MOST_NODES:
            raise Untranslatable
        return translate(*node.children)

    def operands(self, *nodes: Node) -> str:
        return " ".join(self.value(node).code for node in nodes)

    def place(self, name: object, *subscripts: Node, is_written: bool = False) -> Value:
        """The address of a variable or an element."""
        key = variable_key(word_of(name).text, len(subscripts))
        slot = self._slots.variable(key, is_written=is_written)
        code = f"i32.const {self._hidden.get(key, slot.address)}"
        size = layout.STRING_SIZE if slot.is_string else layout.NUMBER_SIZE
        strides = [size * (bound + 1) for bound in slot.bounds[1:]] + [size]
        for subscript, bound, stride in zip(subscripts, slot.bounds, strides, strict=False):
            code += f" {self.operands(subscript)} i32.const {bound} call $whole"
            code += f" i32.const {stride} i32.mul i32.add"
        return Value(code, slot.is_string)

    @contextmanager
    def standing_in(self, key: str, node: Node) -> Iterator[str]:
        """Yields code that evaluates `node`, whose value the variable has meanwhile."""
        self._slots.variable(key)
        address, outer = self._slots.allocate(layout.NUMBER_SIZE), self._hidden
        code = f"i32.const {address} {self.operands(node)} f64.store"
        self._hidden = outer | {key: address}
        yield code
        self._hidden = outer

    def _number(self, token: Token) -> Value:
        return Value(f"f64.const {read_number(word_of(token).text)!r}")

    def _pi(self) -> Value:
        return Value(f"f64.const {PI!r}")

    def _string(self, token: Token) -> Value:
        text = word_of(token).text
        return Value(f"i32.const {self._slots.constant(text) << 8 | len(text)}", is_string=True)

    def _element(self, name: Token, *subscripts: Node) -> Value:
        address, is_string = self.place(name, *subscripts)
        return Value(f"{address} {'call $read_string' if is_string else 'f64.load'}", is_string)

    _variable = _element

    def _group(self, inner: Node) -> Value:
        return self.value(inner)

    def _negate(self, operand: Node) -> Value:
        value = self.value(operand)
        return value if value.is_string else Value(f"{value.code} f64.neg")

    def _add(self, left: Node, right: Node) -> Value:
        first, is_string = self.value(left)
        operation = f"{self._buffer()} call $join" if is_string else "call $add"
        return Value(f"{first} {self.operands(right)} {operation}", is_string)

    def _comparison(self, left: Node, relation: Node, right: Node) -> Value:
        first, is_string = self.value(left)
        test = f"f64.{_RELATIONS[word_of(relation.children[0]).kind]}"
        truth = f"{first} {self.operands(right)} {'call $same' if is_string else test}"
        return Value(f"i32.const 0 {truth} i32.sub f64.convert_i32_s")

    def _function(self, name: Node, *arguments: Node) -> Value:
        kind, operands = word_of(name.children[0]).kind, self.operands(*arguments)
        if kind in _NUMBER_FUNCTIONS:
            return Value(f"{operands} {_NUMBER_FUNCTIONS[kind]}")
        if kind in _STRING_FUNCTIONS:
            return Value(f"{operands} {_STRING_FUNCTIONS[kind]}", is_string=True)
        if kind == "STR$(":
            return Value(f"{operands} {self._buffer()} call $str", is_string=True)
        raise Untranslatable

    def _fn(self, letter: Token, argument: Node) -> Value:
        function = self._slots.function(function_key(word_of(letter).text))
        if function.formula is None or self._calls == MAX_FN_DEPTH:
            raise Untranslatable
        self.ticks += function.formula.ticks
        with self.standing_in(function.parameter, argument) as passing:
            self._calls += 1
            body = self.operands(function.formula.tree)
            self._calls -= 1
        return Value(f"{passing} {body}")

    def _buffer(self) -> str:
        return f"i32.const {self._slots.allocate(layout.STRING_SIZE)}"
