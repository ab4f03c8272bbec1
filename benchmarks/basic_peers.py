"""The programs in basic/ under minibasic and under other BASICs.

Line 20 of each sets the size of its job, N. The interpreters take turns, so that they meet the same
noise, and the best turn of each counts.
"""

import re
import shutil
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.processes import MINIBASIC, Run, best_of
from machine.mz80k.clock import HERTZ
from minibasic import Session

WORKLOADS = sorted(Path(__file__).with_name("basic").glob("*.bas"))
_SIZE = re.compile(r"^20 N=(\d+)$", re.MULTILINE)


class Basic(NamedTuple):
    name: str
    command: tuple[str, ...]
    share: float  # of each job that it is given, so that the slow ones end soon

    @property
    def is_installed(self) -> bool:
        return shutil.which(self.command[0]) is not None


OURS = Basic("minibasic", (*MINIBASIC, "run"), 30)
PEERS = (
    Basic("`--no-jit`", (*MINIBASIC, "run", "--no-jit"), 2),
    Basic("bwbasic", ("bwbasic",), 0.4),
    Basic("yabasic", ("yabasic",), 30),
    Basic("PC-BASIC", (str(Path(sys.executable).with_name("pcbasic")), "-nq"), 0.01),
)


class Timing(NamedTuple):
    workload: str
    seconds: float
    real_seconds: float  # on an MZ-80K, by our clock
    peers: dict[str, float]  # for the same job, where the peer can run it


def timings() -> Iterator[Timing]:
    for path in WORKLOADS:
        text = path.read_text()
        peers = [peer for peer in PEERS if peer.is_installed and "USR" not in text]
        turns = [{basic.name: _seconds(basic, text) for basic in (OURS, *peers)} for _ in range(3)]
        best = {name: min(turn[name] for turn in turns) for name in turns[0]}
        session = Session()
        session.run(path)
        yield Timing(path.stem, best.pop(OURS.name), session.machine.clock.ticks / HERTZ, best)


def resized(text: str, share: float) -> str:
    return _SIZE.sub(lambda size: f"20 N={round(int(size[1]) * share)}", text)


def run(basic: Basic, text: str, share: float = 1, count: int = 3) -> Run:
    """The best of some runs, whose last number must be the one that minibasic prints."""
    text = resized(text, share)
    # yabasic's THEN opens a block.
    source = re.sub(r"IF (.*) THEN", r"IF (\1)", text) if basic.name == "yabasic" else text
    with TemporaryDirectory() as folder:
        path = Path(folder, "job.bas")
        path.write_text(source)
        result = best_of(count, [*basic.command, str(path)])
    if basic != OURS and re.findall(r"\d+", result.output)[-1] != Session().run(text).strip():
        raise SystemExit(f"{basic.name} prints {result.output!r} for\n{text}")
    return result


def _seconds(basic: Basic, text: str) -> float:
    """The time for the job as written. A smaller share than ours is scaled without start-up."""
    start_up = _start_up(basic) if basic.share < OURS.share else 0
    return (run(basic, text, basic.share, count=1).seconds - start_up) / basic.share


@cache
def _start_up(basic: Basic) -> float:
    return run(basic, "10 PRINT 1\n", count=9).seconds
