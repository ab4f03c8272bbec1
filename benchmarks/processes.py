"""Timing whole commands."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

MINIBASIC = [str(Path(sys.executable).with_name("minibasic"))]
IMPORT_LARK = [sys.executable, "-c", "import lark"]

# An installed package has its bytecode; a checkout must be allowed to write it.
_ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run_once(command: Sequence[str], stdin: str = "") -> Run:
    start = perf_counter()
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True, env=_ENVIRONMENT
    ) as process:
        assert process.stdin and process.stdout
        process.stdin.write(stdin)
        process.stdin.close()
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed:\n{output}")
    return Run(perf_counter() - start, usage.ru_maxrss / 1024, output)


def best_of(count: int, command: Sequence[str], stdin: str = "") -> Run:
    """The quickest of several runs; the first also fills the caches."""
    return min(run_once(command, stdin) for _ in range(count))
