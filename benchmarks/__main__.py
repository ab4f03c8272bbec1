"""Every speed target, measured beside its peer: python -m benchmarks [PART ...]

The parts are z80, basic, library, programs and growth. A peer that is not installed is left out.
"""

import platform
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks import basic_peers, library_figures, z80_speed
from benchmarks.processes import IMPORT_LARK, MINIBASIC, Run, best_of, run_once
from machine.mz80k.clock import HERTZ

K_12 = str(library_figures.K_12)
# PARI is given its quickest plain route.
_IN_PARI = {
    # Harvey's identity, term by term.
    "bernmodp 1000003 100000": (
        "p = 1000003; k = 100000; g = lift(znprimroot(p)); w = Mod(g, p)^(k - 1);"
        "x = 1; t = 1; s = 0;"
        r"for(r = 1, p \ 2, t *= w; x *= g; s += t * (g - 1 - 2 * (x \ p)); x %= p);"
        "print(lift(k * s / (1 - Mod(g, p)^k)))"
    ),
    "irregular 3 1000": (
        "b = apply(numerator, bernvec(500));"
        "forprime(p = 3, 1000, forstep(k = 2, p - 3, 2,"
        ' if(b[k / 2 + 1] % p == 0, print("(", p, ",", k, ")"))))'
    ),
}


class Row(NamedTuple):
    measure: str
    result: str
    must: str = ""
    aim: str = ""
    is_met: bool = True


def _at_least(measure: str, ratio: float, must: float, aim: float, more: str = "") -> Row:
    return Row(measure, f"{ratio:.1f} times{more}", f"{must:g}", f"{aim:g}", ratio >= must)


def _at_most(measure: str, value: float, unit: str, must: float, aim: float | None = None) -> Row:
    return Row(
        measure, f"{value:.4g} {unit}", f"{must:g}", f"{aim:g}" if aim else "", value <= must
    )


def z80() -> Iterator[Row]:
    for workload in z80_speed.WORKLOADS:
        result = z80_speed.compare(workload, translated=True)
        real = result.ticks / HERTZ / result.our_seconds
        measure = f"`Z80.run()` against SkoolKit's CSimulator, {workload}"
        yield _at_least(measure, result.ratio, 3, 10, f"; {real:,.0f} times an MZ-80K")
    for workload in z80_speed.WORKLOADS:
        ratio = z80_speed.compare(workload, translated=False).ratio
        yield _at_least(f"The interpreter against SkoolKit's Simulator, {workload}", ratio, 1, 1.5)


def basic() -> Iterator[Row]:
    for workload, seconds, real_seconds, peers in basic_peers.timings():
        ratios = {name: theirs / seconds for name, theirs in peers.items()}
        bwbasic = ratios.pop("bwbasic", None)
        ratios["an MZ-80K"] = real_seconds / seconds
        others = "; ".join(
            f"{ratio:,.{2 * (ratio < 10)}f} times {name}" for name, ratio in ratios.items()
        )
        if bwbasic:
            yield _at_least(f"BASIC against bwbasic, {workload}", bwbasic, 10, 100, f"; {others}")
        else:
            yield Row(f"BASIC, {workload}", others)


def library() -> Iterator[Row]:
    for figure in library_figures.example_ticks():
        assert figure.joly
        his = figure.joly / HERTZ
        measure = f"`{figure.measure}`, machine code at 2 MHz (Joly: {his:g} s)"
        yield _at_most(measure, round(figure.ours / HERTZ, 2), "s", his / 2, int(his * 2.5) / 10)
    size = library_figures.arithmetic_bytes()
    yield _at_most("The byte-wide arithmetic (Joly: about 1.5 KB)", size, "bytes", 1536, 1024)


def programs() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        one_line = Path(folder, "one.bas")
        one_line.write_text("10 PRINT 1\n")
        yield _whole_run("A one-line program", [str(one_line)], 3, 2)
    for job, must, aim in [(f"bernoulli 37 13 {K_12}", 12, 5), *((j, 100, 0) for j in _IN_PARI)]:
        yield _whole_run(f"`{job}`", job.split(), must, aim)


def _whole_run(name: str, arguments: list[str], must: float, aim: float) -> Row:
    """Take turns with the yardstick, so that both meet the same noise."""
    turns = [(run_once([*MINIBASIC, "run", *arguments]), run_once(IMPORT_LARK)) for _ in range(9)]
    ours, yardstick = (min(runs) for runs in zip(*turns, strict=True))
    with TemporaryDirectory() as empty:
        first = run_once(["env", f"XDG_CACHE_HOME={empty}", *MINIBASIC, "run", *arguments])
    unit = f"times as long; {ours.seconds:.2f} s ({first.seconds:.2f} s with empty caches)"
    script = _IN_PARI.get(" ".join(arguments))
    if script and shutil.which("gp"):
        peer = best_of(3, ["gp", "-q", "-s", "100M"], f"{script}\n")
        if peer.output.split() != re.findall(r" = (.*)", ours.output):
            raise SystemExit(f"PARI/GP disagrees with {name}")
        unit += f"; PARI/GP {peer.seconds:.2f} s"
    measure = f'{name}, against `python -c "import lark"`'
    return _at_most(measure, round(ours.seconds / yardstick.seconds, 1), unit, must, aim)


def growth() -> Iterator[Row]:
    def pair(command: Callable[[int], Run], job: str) -> Iterator[Row]:
        small, large = command(1), command(10)
        ratio = round(large.seconds / small.seconds, 1)
        yield _at_most(f"Ten times the job, {job}", ratio, "times as long", 10)
        yield _at_most(f"Peak memory of that job, {job}", round(large.megabytes), "MB", 200)

    primes = {1: "1000003", 10: "10000019"}
    yield from pair(
        lambda n: best_of(2, [*MINIBASIC, "run", "bernmodp", primes[n], "2"]), "bernmodp"
    )
    sieve = next(path for path in basic_peers.WORKLOADS if path.stem == "sieve").read_text()
    yield from pair(lambda n: basic_peers.run(basic_peers.OURS, sieve, n), "BASIC sieve")


def main(names: list[str]) -> int:
    parts = {part.__name__: part for part in (z80, basic, library, programs, growth)}
    if not parts.keys() >= set(names):
        raise SystemExit(__doc__)
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}\n")
    print("| Measure | Result | Must | Aim |\n|---|---|--:|--:|")
    missed = 0
    for name in names or parts:
        for row in parts[name]():
            must = row.must if row.is_met else f"{row.must}, MISSED"
            print(f"| {row.measure} | {row.result} | {must} | {row.aim} |", flush=True)
            missed += not row.is_met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
