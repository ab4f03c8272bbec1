"""How long the original takes over each part of a line, in T-states.

The figures were fitted to timed loops under SP-5025. They drive TI$ and pacing. The machine
charges for the screen, the speaker and machine code itself.
"""

STATEMENT = 580
SKIPPED_BYTE = 115  # in a remark or DATA
SPACE = 67
LINE_PASSED = 247  # a jump searches the program from its first line
VARIABLE = 700
VARIABLE_PASSED = 67  # a name is searched for among those that were used before it
ASSIGNMENT = 400
STRING_ASSIGNMENT = 3600
MOVED_BYTE = 21  # storing a string moves the numbers that lie above it
SUBSCRIPT = 2000
SECOND_SUBSCRIPT = 700
ZERO = 2040
NUMBER = 4000
DIGIT = 220
FRACTION = 2600
STRING = 500
STRING_BYTE = 120
JOIN = 4500
NEXT = 2300
NUMBER_PRINTED = 9000
DATA_ITEM = 15000

# By the grammar's name for a node, or by a function's spelling; operands are charged apart.
NODES = {
    "group": 750,
    "negate": 150,
    "add": 1100,
    "subtract": 1150,
    "multiply": 3300,
    "divide": 4050,
    "power": 84000,
    "comparison": 650,
    "pi": 950,
    "size": 7300,
    "fn": 3900,
    "ABS(": 1050,
    "SGN(": 1200,
    "INT(": 15300,
    "SQR(": 18700,
    "EXP(": 39700,
    "LN(": 41700,
    "LOG(": 46400,
    "SIN(": 36700,
    "COS(": 38200,
    "TAN(": 78300,
    "ATN(": 67100,
    "RND(": 3750,
    "PEEK(": 1850,
    "LEN(": 2700,
    "ASC(": 2700,
    "VAL(": 7900,
    "CHR$(": 1500,
    "STR$(": 12500,
    "TAB(": 2000,
    "SPC(": 2000,
    "LEFT$(": 3000,
    "RIGHT$(": 3000,
    "MID$(": 3600,
    "if": 100,
    "goto": 1900,
    "gosub": 2100,
    "on_goto": 3800,
    "on_gosub": 4000,
    "return": 600,
    "for": 2400,
    "poke": 1100,
    "usr": 800,
    "set": 3000,
    "reset": 3000,
    "get": 1000,
    "print": 700,
    "dim": 1000,
    "restore": 400,
}
