"""Values read from text: DATA statements, typed answers and data files all use the same rules."""

import re
from collections.abc import Callable, Iterator

from machine.mz80k.charset import to_unicode
from minibasic.errors import BasicError, Break
from minibasic.runtime.strings import number_in
from minibasic.source.keywords import BY_SPELLING
from minibasic.source.program import Program

# An item without quotes runs to the next comma, even through a colon.
_ITEM = re.compile(rb' *,? *(?:"(?P<quoted>[^"]*)"? *,?|(?=[^: ])(?P<bare>[^,]*),?)')
_ANSWER = re.compile(_ITEM.pattern.replace(b"[^: ]", b"[^ ]"))
_STATEMENT = re.compile(rb'(?:[^":]+|"[^"]*"?)*:? *')
_DATA = BY_SPELLING["DATA"].token


def _next_item(pattern: re.Pattern[bytes], text: bytes, position: int) -> tuple[bytes | None, int]:
    found = pattern.match(text, position)
    # The pattern could also take a lone comma for an empty item, which the original does not.
    if not found or (found["bare"] == b"" and found[0].count(b",") < 2):
        return None, position
    return found["bare"] if found["quoted"] is None else found["quoted"], found.end()


def first_item(record: bytes) -> bytes:
    return _next_item(_ANSWER, record, 0)[0] or b""


def number_from(item: bytes, reader: str) -> float:
    number = number_in(item)
    if number is None:
        raise BasicError(
            "DATA", f'{reader} needs a number, and the next item is "{to_unicode(item)}"'
        )
    return number


class Data:
    """READ and RESTORE."""

    def __init__(self, program: Callable[[], Program]) -> None:
        self._program = program
        self.restore()

    def restore(self) -> None:
        self._items = self._walk()

    def string(self) -> bytes:
        item = next(self._items, None)
        if item is None:
            raise Break("READ has run out of DATA")
        return item

    def number(self) -> float:
        return number_from(self.string(), "READ")

    def _walk(self) -> Iterator[bytes]:
        for code in list(self._program().lines.values()):
            position = len(code) - len(code.lstrip(b" "))
            while code.find(_DATA, position) >= 0:
                if code[position] == _DATA:
                    item, position = _next_item(_ITEM, code, position + 1)
                    while item is not None:
                        yield item
                        item, position = _next_item(_ITEM, code, position)
                rest = _STATEMENT.match(code, position)
                assert rest
                position = rest.end()


class Reply:
    """The answer to one INPUT statement, over as many lines as it takes."""

    def __init__(
        self, line: bytes, ask_more: Callable[[], bytes], refuse: Callable[[], None]
    ) -> None:
        self._line, self._position = line, 0
        self._ask_more, self._refuse = ask_more, refuse

    def string(self) -> bytes:
        while True:
            item, self._position = _next_item(_ANSWER, self._line, self._position)
            if item is not None:
                return item
            self._line, self._position = self._ask_more(), 0

    def number(self) -> float | None:
        """None means that the statement must start again."""
        number = number_in(self.string())
        if number is None:
            self._refuse()
        return number
