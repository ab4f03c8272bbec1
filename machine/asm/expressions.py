"""Expressions: numbers, strings and operators, worked out as far as their symbols are known."""

import operator
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from machine.asm.source import NAME, STRING, SourceError

MAX_BITS = 64
MAX_TERMS = 200
DEFINED = "DEFINED "
TRUE = -1  # all ones, so that NOT, AND and OR serve for conditions too


class Operation(NamedTuple):
    operator: str
    operands: "tuple[Expression, ...]"


# A string is a symbol's name, "$", or a question about a name: DEFINED + name.
Expression = int | str | Operation


class Mask(int):
    """A value made by NOT. Its leading ones are no sign: ~80H fits a byte, and -129 does not."""


def _divide(dividend: int, divisor: int) -> int:
    if divisor == 0:
        raise SourceError("division by zero")
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


def _shift_count(count: int) -> int:
    if not 0 <= count <= MAX_BITS:
        raise SourceError(f"a shift by {count} is outside 0 to {MAX_BITS}")
    return count


def _bitwise(combine: Callable[[int, int], int]) -> Callable[[int, int], int]:
    def apply(left: int, right: int) -> int:
        value = combine(left, right)
        return Mask(value) if isinstance(left, Mask) or isinstance(right, Mask) else value

    return apply


def _test(holds: Callable[[int, int], object]) -> Callable[[int, int], int]:
    return lambda left, right: TRUE if holds(left, right) else 0


# From the loosest to the tightest, with the spellings of each operator.
_LEVELS: tuple[dict[str, Callable[[int, int], int]], ...] = (
    {"||": _test(lambda left, right: left or right)},
    {"&&": _test(lambda left, right: left and right)},
    {"| OR": _bitwise(operator.or_), "^ ↑ XOR": _bitwise(operator.xor)},
    {"& AND": _bitwise(operator.and_)},
    {
        "= == EQ": _test(operator.eq),
        "!= <> NE": _test(operator.ne),
        "< LT": _test(operator.lt),
        "<= LE": _test(operator.le),
        "> GT": _test(operator.gt),
        ">= GE": _test(operator.ge),
    },
    {"+": operator.add, "-": operator.sub},
    {
        "*": operator.mul,
        "/": _divide,
        "% MOD": lambda left, right: left - right * _divide(left, right),
        "<< SHL": lambda value, count: value << _shift_count(count),
        ">> SHR": lambda value, count: value >> _shift_count(count),
    },
)
_BINARY = {
    spelling: (level, function)
    for level, operators in enumerate(_LEVELS)
    for spellings, function in operators.items()
    for spelling in spellings.split()
}
_TIGHTEST = len(_LEVELS)
# Each with the loosest level that its operand takes in.
_UNARY: dict[str, tuple[int, Callable[[int], int]]] = {
    "+": (_TIGHTEST, lambda value: value),
    "-": (_TIGHTEST, operator.neg),
    "~": (_TIGHTEST, lambda value: Mask(~value)),
    "!": (_TIGHTEST, lambda value: 0 if value else TRUE),
    "NOT": (_BINARY["="][0], lambda value: Mask(~value)),
    "HIGH": (0, lambda value: value >> 8 & 0xFF),
    "LOW": (0, lambda value: value & 0xFF),
}
PREFIX_WORDS = frozenset(filter(str.isalpha, _UNARY)) | {"DEFINED"}

# % and & begin a number where a value is due, and are operators after one.
_VALUE = re.compile(
    rf"\s*(?:(?P<number>[0-9$#%&][0-9A-Za-z_.]+|[0-9])|(?P<name>{NAME}|\$)"
    rf"|(?P<string>{STRING})|(?P<other>.|$))"
)
_OPERATOR = re.compile(rf"\s*(<<|>>|<=|>=|<>|==|!=|&&|\|\||{NAME}|.|$)")
_NUMBERS = tuple(
    (re.compile(pattern), base)
    for pattern, base in (
        (r"([0-9]+)D?", 10),
        (r"([0-9][0-9A-F]*)H", 16),
        (r"(?:\$|#|0X|&H?)([0-9A-F]+)", 16),
        (r"([01]+)B", 2),
        (r"(?:%|0B)([01]+)", 2),
        (r"([0-7]+)[OQ]", 8),
        (r"(?:0O|&O)([0-7]+)", 8),
    )
)
_ESCAPES = dict(zip("abefnrt\\'\"", "\a\b\x1b\f\n\r\t\\'\"", strict=True))


@lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """The tree of an expression, with its names as they are written."""
    parser = _Parser(text)
    expression = parser.expression(0)
    if rest := text[parser.position :].strip():
        raise SourceError(f"unexpected {rest} after {text[: parser.position].strip()}")
    return expression


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.terms = 0

    def expression(self, loosest: int) -> Expression:
        left = self._value()
        while True:
            word, end = self._next_operator()
            if word not in _BINARY or _BINARY[word][0] < loosest:
                return left
            self.position = end
            left = Operation(word, (left, self.expression(_BINARY[word][0] + 1)))

    def _next_operator(self) -> tuple[str, int]:
        found = _OPERATOR.match(self.text, self.position)
        assert found
        return found[1].upper(), found.end()

    def _value(self) -> Expression:
        self.terms += 1
        if self.terms > MAX_TERMS:
            raise SourceError(f"an expression has more than the limit of {MAX_TERMS} terms")
        found = _VALUE.match(self.text, self.position)
        assert found and found.lastgroup
        self.position = found.end()
        token = found[found.lastgroup]
        word = token.upper()
        if found.lastgroup == "number":
            return _number(word)
        if found.lastgroup == "string":
            return _character(token)
        if word in _UNARY:
            # HIGH(X)+1 reads as a function call does.
            is_call = word in ("HIGH", "LOW") and self._next_operator()[0] == "("
            return Operation(word, (self.expression(_TIGHTEST if is_call else _UNARY[word][0]),))
        if word == "DEFINED":
            name = self._value()
            if not isinstance(name, str):
                raise SourceError("DEFINED takes the name of a symbol")
            return DEFINED + name
        if found.lastgroup == "name":
            return token
        if token == "(":
            return self._group()
        if token in ("'", '"'):
            raise SourceError(f"a string has no closing {token}")
        raise SourceError(f"a value is missing {f'before {token}' if token else 'at the end'}")

    def _group(self) -> Expression:
        inner = self.expression(0)
        closing, self.position = self._next_operator()
        if closing != ")":
            raise SourceError(f"a ) is missing in {self.text}")
        return inner


def _number(word: str) -> int:
    spelling = word.replace("_", "")
    for pattern, base in _NUMBERS:
        if found := pattern.fullmatch(spelling):
            return _within_limit(int(found[1], base))
    raise SourceError(f"{word} is not a number; write 255, 0FFH, $FF, 0xFF or %11111111")


def _character(literal: str) -> int:
    data = string_bytes(literal)
    if len(data) != 1:
        raise SourceError(f"{literal} is not one character, so it has no value")
    return data[0]


def is_string(text: str) -> bool:
    return text[0] in "\"'" and re.fullmatch(STRING, text) is not None


def string_bytes(literal: str) -> bytes:
    """The bytes of a quoted string. Only double quotes know backslash escapes."""
    for char in literal:
        if not char.isascii():
            raise SourceError(f"{char} is not an ASCII character; give its code as a number")
    if literal[0] == "'":
        return literal[1:-1].replace("''", "'").encode()
    text = re.sub(r'""|\\(x[0-9A-Fa-f]{1,2}|[0-3][0-7]{2}|[0-7]{1,2}|.)', _unescape, literal[1:-1])
    return text.encode("latin-1")


def _unescape(found: re.Match[str]) -> str:
    escape = found[1] or '"'
    if escape in _ESCAPES:
        return _ESCAPES[escape]
    if escape[0] in "01234567":
        return chr(int(escape, 8))
    if len(escape) > 1:
        return chr(int(escape[1:], 16))
    raise SourceError(f"unknown escape \\{escape}; a backslash is written \\\\")


def reduce(expression: Expression, look_up: Callable[[str], Expression]) -> Expression:
    """Put `look_up(name)` for each name and work out what can be: an int, if all are known."""
    if isinstance(expression, int):
        return expression
    if isinstance(expression, str):
        return look_up(expression)
    word = expression.operator
    operands = tuple([reduce(operand, look_up) for operand in expression.operands])
    match operands:
        case [int(left), int(right)]:
            return _within_limit(_BINARY[word][1](left, right))
        case [int(value)]:
            return _UNARY[word][1](value)
    return Operation(word, operands)


def names_in(expression: Expression) -> Iterator[str]:
    if isinstance(expression, str):
        yield expression
    elif isinstance(expression, Operation):
        for operand in expression.operands:
            yield from names_in(operand)


def _within_limit(value: int) -> int:
    if value.bit_length() > MAX_BITS:
        raise SourceError(f"a value is larger than the limit of {MAX_BITS} bits")
    return value


def to_bytes(value: int, size: int) -> bytes:
    """`value` in `size` bytes, low byte first. It may be signed or unsigned, but it must fit."""
    span = 1 << 8 * size
    if not (-span if isinstance(value, Mask) else -span // 2) <= value < span:
        room = "a byte" if size == 1 else f"{8 * size} bits"
        raise SourceError(f"{value} does not fit in {room} ({-span // 2} to {span - 1})")
    return (value % span).to_bytes(size, "little")
