"""The memory of a translated unit: the MZ-80K's RAM, a header, the stack, PRINT's queue,
tables, and then the slots.
"""

from struct import Struct

from machine.z80.state import MEMORY_SIZE
from minibasic.compiler.statements import MAX_NESTING

HEADER = MEMORY_SIZE
HEADER_FIELDS = Struct("<d2q5i4x")
SEED, TICKS, TICKS_PER_STORE = range(HEADER, HEADER + 24, 8)
LABEL, TOP, QUEUE_END, ALLOWANCE, MEMORY_LIMIT = range(HEADER + 24, HEADER + 44, 4)

# The address of a loop's variable, the label to go on from, the step and the last value.
FRAME = Struct("<2i2d")
# In place of that address: under the stack, GOSUB, and a loop whose variable has no slot.
FLOOR, SUBROUTINE, FOREIGN_LOOP = -1, 0, 1
STACK = HEADER + HEADER_FIELDS.size
CROWDED_STACK = STACK + MAX_NESTING * FRAME.size  # from here, Python checks the nesting

NUMBER_SIZE = 8
STRING_SIZE = 256

ITEM = Struct(f"<i4xd{STRING_SIZE}p")  # its kind, a number and a string
MOST_ITEMS = 64  # in one PRINT
QUEUE = STACK + (2 * MAX_NESTING + 1) * FRAME.size
FULL_QUEUE = QUEUE + 512 * ITEM.size

TABLES = FULL_QUEUE + (MOST_ITEMS + 1) * ITEM.size
