"""RND."""

from minibasic.numbers.arithmetic import multiply

FIRST = 0xCFDC2835 / 2**34


class Random:
    """The original's one sequence, which carries on across RUN, CLR and NEW."""

    def __init__(self) -> None:
        self.last = FIRST

    def next(self, x: float) -> float:
        """RND(x): the next number if x is positive, or else the first again."""
        self.last = multiply(self.last, 23.0) % 1.0 if x > 0 else FIRST
        return self.last
