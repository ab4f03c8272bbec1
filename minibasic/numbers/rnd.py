"""RND."""

from minibasic.numbers.arithmetic import from_python


class Random:
    def __init__(self) -> None:
        self._last: float = 0.1234567

    def next(self, x: float) -> float:
        self._last = from_python(23 * (self._last if x > 0 else 0.1234567) % 1)
        return self._last
