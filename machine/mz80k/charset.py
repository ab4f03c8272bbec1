"""The MZ-80K's two character codes, and a Unicode look-alike for each character.

Strings hold the machine's own ASCII; video RAM holds display codes (A is 41h in one, 1 in the
other). Every look-alike is printable and one cell wide, so no text can steer a terminal.
"""

from codecs import charmap_decode

CR = 0x0D
DOWN, UP, RIGHT, LEFT, HOME, CLEAR = range(0x11, 0x17)
CURSOR_NAMES = {DOWN: "down", UP: "up", RIGHT: "right", LEFT: "left", HOME: "home", CLEAR: "clr"}

# What GET and the monitor report for the keys that are not characters.
KEY_DELETE, KEY_INSERT, KEY_BREAK, KEY_ENTER = 0x60, 0x61, 0x64, 0x66

# Display codes F0h-FFh are the 2x2 blocks of SET, one bit for each dot.
BLOCKS = 0xF0

# For bytes.translate. Codes below 20h have no character: they map to the empty block.
ASCII_TO_DISPLAY = bytes.fromhex(
    "f0 f0 f0 f0 f0 f0 f0 f0 f0 f0 f0 f0 f0 f0 f0 f0"
    "f0 c1 c2 c3 c4 c5 c6 f0 f0 f0 f0 f0 f0 f0 f0 f0"
    "00 61 62 63 64 65 66 67 68 69 6b 6a 2f 2a 2e 2d"
    "20 21 22 23 24 25 26 27 28 29 4f 2c 51 2b 57 49"
    "55 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d 0e 0f"
    "10 11 12 13 14 15 16 17 18 19 1a 52 59 54 50 45"
    "c7 c8 c9 ca cb cc cd ce cf df e7 e8 e9 ea ec ed"
    "d0 d1 d2 d3 d4 d5 d6 d7 d8 d9 da db dc dd de c0"
    "00 bd 9d b1 b5 b9 b4 9e b2 b6 ba be 9f b3 b7 bb"
    "bf a3 85 a4 a5 a6 94 87 88 9c 82 98 84 92 90 83"
    "91 81 9a 97 93 95 89 a1 af 8b 86 96 a2 ab aa 8a"
    "8e b0 ad 8d a7 a8 a9 8f 8c ae ac 9b a0 99 bc b8"
    "00 3b 3a 70 3c 71 5a 3d 43 56 3f 1e 4a 1c 5d 3e"
    "5c 1f 5f 5e 37 7b 7f 36 7a 7e 33 4b 4c 1d 6c 5b"
    "78 41 35 34 74 30 38 75 39 4d 6f 6e 32 77 76 72"
    "73 47 7c 53 31 4e 6d 48 46 7d 44 1b 58 79 42 60"
)

# By display code.
GLYPHS = (
    " ABCDEFGHIJKLMNO"
    "PQRSTUVWXYZ£└┘├┴"
    "0123456789-=;/.,"
    "⎺⎢⌊⌋━┃▔▎⎼⎟▄▐▁▕▂▕"
    " ♠◥█♦←♣●○?◙╭╮◣◢:"
    "^<[♥]@◤>↓\\→▚┌┐┤┬"
    "π!\"#$%&'()+*▞╳╯╰"
    "‾▏⌈⌉⎻⎜╱╲─│▀▌⎽⎥▃▐"
    " abcdefghijklmno"
    "pqrstuvwxyzä⡠⠊⠑⢄"
    "⣀≡║╬▨▧▩⣠⠉⠙ßüöÜÄÖ"
    "⎛◜◝⎞⎝◟◞⎠⠢⠤⠔⠋¥┼╫◎"
    "▼⇓⇑⇒⇐ⒽⒸ◈⊏⊐♀⊰⊱♂☻☺"
    "▒⢸⡇⠛⣤◸◹◺◿⢣⠸°▦⡜⠇∫"
    "┶┵╜∧∿≈∼⊳⊲⊦⊧≻╨╪§░"
    " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"
)

# For bytes.translate. A display code that no ASCII code prints reads back as a space.
_READ_BACK = {ASCII_TO_DISPLAY[code]: code for code in (*range(0xFF, 0x1F, -1), *CURSOR_NAMES)}
DISPLAY_TO_ASCII = bytes(_READ_BACK.get(code, 0x20) for code in range(256))

_UNICODE = "".join(GLYPHS[code] for code in ASCII_TO_DISPLAY)
# Where two codes look alike, the lower one is typed.
_CODES = {_UNICODE[code]: code for code in range(0xFF, 0x1F, -1)} | {"↑": 0x5E}


def to_unicode(data: bytes) -> str:
    """One character for each byte of MZ ASCII. Cursor codes show as they do in a listing."""
    return charmap_decode(data, "strict", _UNICODE)[0]


def from_unicode(char: str) -> int | None:
    """The MZ ASCII code (20h or above) that looks like `char`, if there is one."""
    return _CODES.get(char)


def display_to_unicode(cells: bytes | bytearray) -> str:
    """One character for each display code."""
    return charmap_decode(cells, "strict", GLYPHS)[0]
