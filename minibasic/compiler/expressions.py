"""Expressions and assignments to Python.

Whole numbers are Python ints while they are small, and their sums and products are worked out in
line. Everything else goes through `minibasic.numbers`, which has the original's rounding.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from lark import Token

from minibasic.compiler import costs
from minibasic.compiler.code import Code, Layout
from minibasic.compiler.lexer import Word
from minibasic.compiler.names import CLOCK, function_key, variable_key
from minibasic.compiler.parser import Fault, Node
from minibasic.errors import BasicError
from minibasic.numbers.arithmetic import SMALL
from minibasic.numbers.digits import read_number

MAX_STRING = 255


class Value(NamedTuple):
    source: str  # Python that has no side effect, and is cheap to evaluate twice
    is_string: bool = False
    bound: int | None = None  # if the value is sure to be an int, the most that its size can be
    truth: str | None = None  # for a comparison, the same as a Python condition
    is_fraction: bool = False  # probably, so that the short cut for ints is not worth trying


class Refusal(Exception):
    """What is being compiled is sure to fail."""

    def __init__(self, kind: str, hint: str, offset: int) -> None:
        self.fault = Fault(kind, hint, offset)


class _Function(NamedTuple):
    name: str  # in the runtime's namespace
    takes: str  # "$" for each string argument, "n" for each number
    is_string: bool = False
    bound: int | None = None


_FUNCTIONS = {
    "ABS(": _Function("abs", "n"),
    "SGN(": _Function("functions.sign", "n", bound=1),
    "INT(": _Function("integer", "n"),
    "SQR(": _Function("functions.sqr", "n"),
    "EXP(": _Function("functions.exp", "n"),
    "LN(": _Function("functions.ln", "n"),
    "LOG(": _Function("functions.log", "n"),
    "SIN(": _Function("functions.sin", "n"),
    "COS(": _Function("functions.cos", "n"),
    "TAN(": _Function("functions.tan", "n"),
    "ATN(": _Function("functions.atn", "n"),
    "RND(": _Function("random.next", "n"),
    "PEEK(": _Function("memory.peek", "n", bound=255),
    "LEN(": _Function("len", "$", bound=255),
    "ASC(": _Function("strings.code_of", "$", bound=255),
    "VAL(": _Function("strings.value_of", "$"),
    "CHR$(": _Function("strings.character", "n", is_string=True),
    "STR$(": _Function("format_number", "n", is_string=True),
    "TAB(": _Function("strings.tab", "n", is_string=True),
    "SPC(": _Function("strings.spaces", "n", is_string=True),
    "LEFT$(": _Function("strings.left", "$n", is_string=True),
    "RIGHT$(": _Function("strings.right", "$n", is_string=True),
    "MID$(": _Function("strings.middle", "$nn", is_string=True),
}
_RELATIONS = {"=": "==", "<>": "!=", "><": "!=", "=<": "<=", "=>": ">="}
_OPERATORS = {"add": "+", "subtract": "-", "multiply": "*"}
_EXACT = {"add": "add({}, {})", "subtract": "add({}, -{})", "multiply": "multiply({}, {})"}
_PENDING_OPERAND, _PENDING_PARENTHESIS = 9, 10  # bytes on the original's stack


def word_of(token: object) -> Word:
    assert isinstance(token, Token)
    word: Word = token.value
    return word


def parts(node: Node) -> list[Node]:
    """The children of a node that has only nodes for children."""
    return node.children  # type: ignore[return-value]


def is_string_target(target: Node) -> bool:
    return word_of(target.children[0]).kind == "STRING_NAME"


class Expressions:
    def __init__(self, code: Code, layout: Layout) -> None:
        self._code = code
        self._layout = layout
        self.device = "screen"  # whose column TAB counts from
        self.scratch = 0  # bytes that the original holds for the statement so far; SIZE shows them

    def value(self, node: Node) -> Value:
        self._code.charge(costs.NODES.get(node.data, 0))
        compile_node: Callable[..., Value] = getattr(self, f"_{node.data}")
        return compile_node(*node.children)

    def number(self, node: Node) -> str:
        return self._typed(node, is_string=False).source

    def string(self, node: Node) -> str:
        return self._typed(node, is_string=True).source

    def condition(self, node: Node) -> str:
        value = self._typed(node, is_string=False)
        return value.truth or value.source

    def key(self, name: object, subscripts: int = 0) -> str:
        """The key of the variable that a token names."""
        key = variable_key(word_of(name).text, subscripts)
        passed = self._layout.variables_before(key)
        self._code.charge(costs.VARIABLE + costs.VARIABLE_PASSED * passed)
        return key

    def assign(self, target: Node, value: Value) -> None:
        """The original evaluates a subscript after the value that goes there."""
        code = self._code
        name, *subscripts = parts(target)
        if is_string_target(target) != value.is_string:
            raise self._mismatch(target, wanted_string=not value.is_string)
        code.charge(costs.STRING_ASSIGNMENT if value.is_string else costs.ASSIGNMENT)
        key = self.key(name, len(subscripts))
        if subscripts:
            index = self._index(subscripts)
            if value.is_string:
                code.emit(f"variables.store_string({key}, {index}, {value.source})")
            else:
                code.emit(f"if {index} in {key}.cells: {key}.cells[{index}] = {value.source}")
                code.emit(f"else: {key}.cells[{key}.cell({index})] = {value.source}")
        elif key == CLOCK:
            code.emit(f"devices.set_time({value.source})")
            code.fork()
        elif value.is_string:
            code.emit(code.assignment(key, f"variables.replace_string({key}, {value.source})"))
        else:
            code.emit(code.assignment(key, value.source))

    def _typed(self, node: Node, *, is_string: bool) -> Value:
        value = self.value(node)
        if value.is_string != is_string:
            raise self._mismatch(node, wanted_string=is_string)
        return value

    def _mismatch(self, node: Node, *, wanted_string: bool) -> Refusal:
        hint = (
            "a number stands where a string is needed; STR$ converts it"
            if wanted_string
            else "a string stands where a number is needed; VAL converts it"
        )
        return Refusal("MISMATCH", hint, self._offset_of(node))

    def _offset_of(self, node: Node) -> int:
        tokens = node.scan_values(lambda child: child is not None)
        return next((word_of(token).offset for token in tokens), self._code.position.offset)

    def _number(self, token: Token) -> Value:
        word = word_of(token)
        try:
            number = read_number(word.text)
        except BasicError as error:
            raise Refusal(error.kind, error.hint, word.offset) from None
        self._code.charge(costs.NUMBER + costs.DIGIT * len(word.text) if number else costs.ZERO)
        self._code.charge(costs.FRACTION * (b"." in word.text))
        if isinstance(number, int):
            return Value(repr(number), bound=number)
        return Value(repr(number), is_fraction=True)

    def _string(self, token: Token) -> Value:
        word = word_of(token)
        if len(word.text) > MAX_STRING:
            raise Refusal("DATA", f"a string holds {MAX_STRING} characters at most", word.offset)
        self._code.charge(costs.STRING + costs.STRING_BYTE * len(word.text))
        self.scratch += len(word.text) + 1
        return Value(self._code.constant(word.text), is_string=True)

    def _pi(self) -> Value:
        return Value("functions.PI", is_fraction=True)

    def _size(self) -> Value:
        return Value(self._code.temporary(f"variables.free() - {self.scratch}"), bound=65535)

    def _variable(self, name: Token) -> Value:
        key = self.key(name)
        if key == CLOCK:
            key = self._code.temporary("devices.time()")
            self._code.fork()
        return Value(key, word_of(name).kind == "STRING_NAME")

    def _element(self, name: Token, *subscripts: Node) -> Value:
        word, result = word_of(name), self._code.new_temporary()
        key, index = self.key(name, len(subscripts)), self._index(list(subscripts))
        self._code.emit(f"try: {result} = {key}.cells[{index}]", word.offset)
        self._code.emit(f"except KeyError: {result} = {key}.read({index})", word.offset)
        return Value(result, word.kind == "STRING_NAME")

    def _index(self, subscripts: list[Node]) -> str:
        self._code.charge(costs.SUBSCRIPT + costs.SECOND_SUBSCRIPT * (len(subscripts) - 1))
        sources = [self.number(subscript) for subscript in subscripts]
        return sources[0] if len(sources) == 1 else self._code.temporary(", ".join(sources))

    def _group(self, inner: Node) -> Value:
        with self._holding(_PENDING_PARENTHESIS):
            return self.value(inner)

    def _fn(self, letter: Token, argument: Node) -> Value:
        word = word_of(letter)
        call = f"variables.call({function_key(word.text)}, {self.number(argument)})"
        return Value(self._code.temporary(call, word.offset))

    def _function(self, name: Node, *arguments: Node) -> Value:
        word = word_of(name.children[0])
        function = _FUNCTIONS[word.kind]
        self._code.charge(costs.NODES[word.kind])
        with self._holding(_PENDING_PARENTHESIS):
            if word.kind == "INT(" and arguments[0].data == "divide":  # every remainder has one
                self._code.charge(costs.NODES["divide"])
                return Value(self._call("integer_quotient", *parts(arguments[0])).source)
            sources = [
                self._typed(argument, is_string=kind == "$").source
                for argument, kind in zip(arguments, function.takes, strict=True)
            ]
        if word.kind == "TAB(":
            sources.append(f"{self.device}.column")
        call = f"{function.name}({', '.join(sources)})"
        return Value(self._code.temporary(call, word.offset), function.is_string, function.bound)

    def _negate(self, operand: Node) -> Value:
        value = self.value(operand)
        if value.is_string:  # the original takes no notice
            return value
        return Value(self._code.temporary(f"-{value.source}"), bound=value.bound)

    def _comparison(self, left_node: Node, relation: Node, right_node: Node) -> Value:
        left, word = self.value(left_node), word_of(relation.children[0])
        if left.is_string and word.kind != "=":
            hint = 'strings compare only with =; for "differs", write (A$=B$)=0'
            raise Refusal("SYNTAX", hint, word.offset)
        right = self._right_operand(right_node, is_string=left.is_string)
        truth = f"{left.source} {_RELATIONS.get(word.kind, word.kind)} {right.source}"
        if "if" in truth:  # a chain of comparisons must not nest without end
            truth = self._code.temporary(truth)
        return Value(f"(-1 if {truth} else 0)", bound=1, truth=truth)

    def _add(self, left_node: Node, right_node: Node) -> Value:
        left = self.value(left_node)
        if not left.is_string:
            return self._inline("add", left, self._right_operand(right_node))
        joined = self._code.temporary(f"{left.source} + {self.string(right_node)}")
        self._code.emit(f"if len({joined}) > {MAX_STRING}: strings.check_length({joined})")
        self._code.charge(costs.JOIN)
        return Value(joined, is_string=True)

    def _subtract(self, left_node: Node, right_node: Node) -> Value:
        left = self.value(left_node)
        if left.is_string:
            hint = "strings can be joined with +, but not subtracted"
            raise Refusal("SYNTAX", hint, self._offset_of(left_node))
        return self._inline("subtract", left, self._right_operand(right_node))

    def _multiply(self, left: Node, right: Node) -> Value:
        first = self._typed(left, is_string=False)
        return self._inline("multiply", first, self._right_operand(right))

    def _divide(self, left: Node, right: Node) -> Value:
        return self._call("divide", left, right)

    def _power(self, left: Node, right: Node) -> Value:
        return self._call("functions.power", left, right)

    def _call(self, function: str, left: Node, right: Node) -> Value:
        call = f"{function}({self.number(left)}, {self._right_operand(right).source})"
        return Value(self._code.temporary(call), is_fraction=True)

    def _right_operand(self, node: Node, *, is_string: bool = False) -> Value:
        with self._holding(_PENDING_OPERAND):
            return self._typed(node, is_string=is_string)

    @contextmanager
    def _holding(self, size: int) -> Iterator[None]:
        self.scratch += size
        yield
        self.scratch -= size

    def _inline(self, operation: str, left: Value, right: Value) -> Value:
        code, operator = self._code, _OPERATORS[operation]
        exact = _EXACT[operation].format(left.source, right.source)
        if left.is_fraction or right.is_fraction:
            return Value(code.temporary(exact), is_fraction=True)
        result = code.temporary(f"{left.source} {operator} {right.source}")
        if left.bound is not None and right.bound is not None:
            bound = (
                left.bound * right.bound if operation == "multiply" else left.bound + right.bound
            )
            if bound < SMALL:
                return Value(result, bound=bound)
        code.emit(
            f"if type({result}) is not int or {result} >= {SMALL} or {result} <= {-SMALL}:"
            f" {result} = {exact}"
        )
        return Value(result)
