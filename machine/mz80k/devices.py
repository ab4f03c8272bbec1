"""The chips at E000h-E008h: keyboard matrix, blanking signals, tone generator and timer.

Watching the CPU's reads would slow all code down. So what a read should find is kept in memory,
and brought up to date between slices of a run, which are short while code looks at these chips.
"""

from machine.mz80k.clock import DAY, HERTZ, Clock
from machine.mz80k.keyboard import Keyboard
from machine.mz80k.speaker import BEAT_TICKS, Speaker

DEVICES = range(0xE000, 0xE009)
KEY_STROBE, KEY_ROW, STATUS, _, TONE, _, TIMER, CONTROL, TEMPO_AND_GATE = DEVICES

FRAME_TICKS = HERTZ // 60
PICTURE_TICKS = FRAME_TICKS * 200 // 262  # the rest of a frame is the vertical blank
BLINK_TICKS = HERTZ // 3


class Devices:
    def __init__(self, memory: bytearray, clock: Clock, keyboard: Keyboard, speaker: Speaker):
        self._memory = memory
        self._clock = clock
        self._keyboard = keyboard
        self._speaker = speaker
        self._row = 0
        self._divisor = 0
        self._low_byte: int | None = None
        self._gate_open = False
        self.strobed = False  # the keyboard matrix was addressed since the last update
        self.update()

    def write(self, address: int, value: int) -> None:
        if address == KEY_STROBE:
            self._row = value & 0x0F
            self.strobed = True
        elif address == CONTROL:
            self._low_byte = None
        elif address == TONE and self._low_byte is None:
            self._low_byte = value
        elif address == TONE:
            self._divisor, self._low_byte = value << 8 | (self._low_byte or 0), None
            if self._gate_open:
                self._speaker.sound(self._divisor)
        elif address == TEMPO_AND_GATE:
            self._gate_open = bool(value & 1)
            self._speaker.sound(self._divisor if self._gate_open else 0)
        self._show()

    def update(self) -> None:
        """Catch up with the clock, and with the keyboard if it is being scanned."""
        if self.strobed:
            self.strobed = False
            self._keyboard.scan()
        self._show()

    def _show(self) -> None:
        memory, ticks = self._memory, self._clock.ticks
        in_picture = ticks % FRAME_TICKS < PICTURE_TICKS
        memory[KEY_ROW] = self._keyboard.matrix_row(self._row)
        memory[STATUS] = in_picture << 7 | (ticks // BLINK_TICKS & 1) << 6
        memory[TIMER] = (DAY // 2 - self._clock.time_of_day) % 256
        memory[TEMPO_AND_GATE] = in_picture << 7 | (2 * ticks // BEAT_TICKS & 1)
