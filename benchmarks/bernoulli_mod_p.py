"""bernmodp and irregular beside PARI/GP: `python -m benchmarks.bernoulli_mod_p`.

A time is that of the whole process. PARI is given its quickest plain route, and must agree.
"""

import shutil
from collections.abc import Iterator
from typing import NamedTuple

from benchmarks.processes import IMPORT_LARK, MINIBASIC, best_of

_GP = ["gp", "-q", "-s", "100M"]
_JOBS = {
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


class Timing(NamedTuple):
    job: str
    seconds: float
    pari: float | None  # None where gp is not installed


def timings() -> Iterator[Timing]:
    for job, script in _JOBS.items():
        ours = best_of(3, [*MINIBASIC, "run", *job.split()])
        pari = best_of(3, _GP, f"{script}\n") if shutil.which(_GP[0]) else None
        values = [line.partition(" = ")[2] for line in ours.output.splitlines() if " = " in line]
        if pari and values != pari.output.split():
            raise SystemExit(f"{job}: PARI/GP disagrees")
        yield Timing(job, ours.seconds, pari.seconds if pari else None)


def main() -> None:
    unit = best_of(5, IMPORT_LARK).seconds
    print("| Job | minibasic | Times `import lark` | PARI/GP |\n|---|--:|--:|--:|")
    for job, seconds, pari in timings():
        peer = "not installed" if pari is None else f"{pari:.2f} s"
        print(f"| `{job}` | {seconds:.2f} s | {seconds / unit:.0f} | {peer} |")


if __name__ == "__main__":
    main()
