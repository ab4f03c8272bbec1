"""FOR and GOSUB, STOP and CONT. Compiled code handles the common cases on `stack` itself."""

import math
from typing import Any, NoReturn

from minibasic.compiler.code import Block
from minibasic.compiler.names import spelling_of
from minibasic.compiler.statements import MAX_NESTING
from minibasic.errors import BasicError, Break
from minibasic.numbers.arithmetic import SMALL, add

# A loop is (variable's key, body, step, low, high, last value): an int between low and high needs
# no further test. A subroutine call is (None, where to return, 0, 0, 0, 0).
Frame = tuple[str | None, Any, float, float, float, float]

_FLOOR: Frame = ("", None, 0, 0, 0, 0)  # so that there always is a top frame to look at


class Finished(Exception):
    """The run has come to its END, or past its last line."""


def finish() -> NoReturn:
    raise Finished


class Control:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self._namespace = namespace
        self.stack: list[Frame] = [_FLOOR]
        self.resumption: Block | None = None  # where CONT goes on
        self.resumes_usr = False  # and whether that is in the middle of machine code

    def reset(self) -> None:
        del self.stack[1:]
        self.suspend(None)

    def enter_loop(self, key: str, body: Block, last: float, step: float) -> Block:
        stack = self.stack
        if (depth := self._depth_of(key)) is not None:
            del stack[depth:]
        if len(stack) > MAX_NESTING and sum(bool(frame[0]) for frame in stack) == MAX_NESTING:
            raise BasicError("16FOR", f"loops nest at most {MAX_NESTING} deep")
        if step < 0:
            stack.append((key, body, step, max(last, 1 - SMALL), SMALL - 1, last))
        else:
            stack.append((key, body, step, 1 - SMALL, min(last, SMALL - 1), last))
        return body

    def step_loop(self, key: str | None) -> Block | None:
        """NEXT. Returns the body if the loop goes on."""
        stack = self.stack
        if not stack[-1][0] or key not in (None, stack[-1][0]):
            depth = self._depth_of(key) if key else None
            if depth is None:
                loop = f"FOR {spelling_of(key)}" if key else "FOR"
                place = " in this subroutine" if len(stack) > 1 and not stack[-1][0] else ""
                raise BasicError("SYNTAX", f"NEXT has no open {loop}{place}")
            del stack[depth + 1 :]
        counter: Any
        counter, _, step, _, _, last = stack[-1]
        body: Block = stack[-1][1]
        count = self._namespace[counter] = add(self._namespace.get(counter, 0), step)
        if count >= last if step < 0 else count <= last:
            return body
        stack.pop()
        return None

    def _depth_of(self, key: str) -> int | None:
        """Where this variable's loop is on the stack; a subroutine sees only its own."""
        depth = len(self.stack) - 1
        while counter := self.stack[depth][0]:
            if counter == key:
                return depth
            depth -= 1
        return None

    def check_gosub_depth(self) -> None:
        if sum(frame[0] is None for frame in self.stack) == MAX_NESTING:
            raise BasicError("16GOSUB", f"subroutines nest at most {MAX_NESTING} deep")

    def unwind(self) -> Block:
        """RETURN, out of loops that are still open."""
        while self.stack[-1][0]:
            self.stack.pop()
        if self.stack[-1] is _FLOOR:
            raise BasicError("SYNTAX", "RETURN has no GOSUB to return to; is an END missing?")
        resumption: Block = self.stack.pop()[1]
        return resumption

    choice = staticmethod(math.floor)

    def suspend(self, resumption: Block | None, *, in_usr: bool = False) -> None:
        self.resumption, self.resumes_usr = resumption, in_usr

    def stop(self, resumption: Block) -> NoReturn:
        self.suspend(resumption)
        raise Break("the program reached STOP")

    def end(self, resumption: Block) -> NoReturn:
        self.suspend(resumption)
        raise Finished
