"""The memory of a translated unit: the MZ-80K's RAM, a header, the stack, tables, then slots."""

from struct import Struct

from machine.z80.state import MEMORY_SIZE
from minibasic.compiler.statements import MAX_NESTING

HEADER = MEMORY_SIZE
HEADER_FIELDS = Struct("<d2q4i")
SEED, TICKS, TICKS_PER_STORE = range(HEADER, HEADER + 24, 8)
LABEL, TOP, ALLOWANCE, MEMORY_LIMIT = range(HEADER + 24, HEADER + HEADER_FIELDS.size, 4)

# The address of a loop's variable, the label to go on from, the step and the last value.
FRAME = Struct("<2i2d")
# In place of that address: under the stack, GOSUB, and a loop whose variable has no slot.
FLOOR, SUBROUTINE, FOREIGN_LOOP = -1, 0, 1
STACK = HEADER + HEADER_FIELDS.size
CROWDED_STACK = STACK + MAX_NESTING * FRAME.size  # from here, Python checks the nesting

TABLES = STACK + (2 * MAX_NESTING + 1) * FRAME.size

NUMBER_SIZE = 8
STRING_SIZE = 256
