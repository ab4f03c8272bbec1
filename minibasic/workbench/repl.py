"""READY, a line, its result, and round again."""

import sys

from minibasic.errors import Interrupted, Stopped
from minibasic.report import report
from minibasic.runtime.interpreter import Bye, Interpreter


def run_repl(interpreter: Interpreter) -> int:
    for line in sys.stdin:
        try:
            interpreter.enter(line)
        except Bye:
            break
        except Stopped as stop:
            print(report(stop), end="")
        except Interrupted as interruption:
            print(report(interruption.stop), end="")
    return 0
