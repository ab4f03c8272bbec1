"""What a terminal sends, as keys of the MZ-80K, and a line edited with them."""

import re

from machine.mz80k.charset import (
    CLEAR,
    DOWN,
    HOME,
    KEY_DELETE,
    KEY_ENTER,
    KEY_INSERT,
    LEFT,
    RIGHT,
    UP,
    from_unicode,
)

# Keys of a terminal's line editor that the MZ-80K lacks. GET never sees them.
END_OF_INPUT, LINE_END, ERASE_LINE, ERASE_FORWARD = range(0x100, 0x104)

_KEYS = {
    "\r": KEY_ENTER,
    "\n": KEY_ENTER,
    "\x7f": KEY_DELETE,
    "\b": KEY_DELETE,
    "\x0c": CLEAR,
    "\x01": HOME,
    "\x04": END_OF_INPUT,
    "\x05": LINE_END,
    "\x15": ERASE_LINE,
}
# By what follows ESC [ or ESC O.
_SEQUENCES = {
    "A": UP,
    "B": DOWN,
    "C": RIGHT,
    "D": LEFT,
    "H": HOME,
    "F": LINE_END,
    "1~": HOME,
    "2~": KEY_INSERT,
    "3~": ERASE_FORWARD,
    "4~": LINE_END,
}
_STROKE = re.compile(r"\x1b[\[O]([0-?]*[@-~])|\r\n|.", re.DOTALL)
_UNFINISHED = re.compile(r"\x1b([\[O][0-?]*)?\Z")


def capitals(text: str) -> str:
    """As the MZ-80K's keyboard types letters. str.upper would also change π."""
    return "".join(char.upper() if char.isascii() else char for char in text)


def is_unfinished(text: str) -> bool:
    """Whether `text` ends in the middle of a key's escape sequence."""
    return bool(_UNFINISHED.search(text))


def decode_keys(text: str) -> list[int]:
    """The keys in `text`, leaving out those that have no meaning here."""
    keys = (
        _SEQUENCES.get(stroke[1])
        if stroke[1]
        else _KEYS.get(stroke[0][0]) or from_unicode(capitals(stroke[0]))
        for stroke in _STROKE.finditer(text)
    )
    return [key for key in keys if key]


class LineEditor:
    """An answer being typed, of at most `room` characters."""

    def __init__(self, room: int) -> None:
        self.text = bytearray()
        self.position = 0
        self._room = room

    def press(self, key: int) -> bool:
        """Apply any key but Enter. False if it is a character for which there is no room."""
        text, position = self.text, self.position
        moves = {LEFT: position - 1, RIGHT: position + 1, HOME: 0, LINE_END: len(text)}
        if key in moves:
            position = moves[key]
        elif key == KEY_DELETE:
            del text[max(position - 1, 0) : position]
            position -= 1
        elif key == ERASE_FORWARD:
            del text[position : position + 1]
        elif key == ERASE_LINE:
            text.clear()
        elif 0x20 <= key <= 0xFF and key != KEY_INSERT:
            if len(text) == self._room:
                return False
            text.insert(position, key)
            position += 1
        self.position = max(0, min(position, len(text)))
        return True
