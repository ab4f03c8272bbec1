"""Throw random statements at minibasic and at the original, and compare the results' bits.

    python -m tests.minibasic.numbers.differential [--cases N] [--seed N] [--record] [KIND ...]

Needs Sharp's images in MZ_ROM and MZ_BASIC.
"""

import argparse
import random
import sys
from pathlib import Path

from minibasic import Session
from minibasic.errors import Stopped
from minibasic.numbers.arithmetic import from_bytes, to_bytes
from tests.minibasic.numbers.cases import KINDS
from tests.minibasic.numbers.oracle import Oracle

RECORDED = Path(__file__).with_name("recorded.txt")
HEADING = "# A, B, what SP-5025 gave (C's bytes, its output or its error), the statement\n"


class Ours:
    """minibasic, answering as `Oracle` does."""

    def __init__(self):
        self._session = Session(time_limit=60)
        self._statement = None

    def run(self, statement, a, b):
        session = self._session
        if statement != self._statement:
            self._statement = statement
            session.execute(f"3 {statement}")
        session["A"], session["B"] = a, b
        try:
            return session.execute("GOTO 3").strip() or to_bytes(session["C"]).hex()
        except Stopped as stop:
            return stop.headline.split()[0]


def record(statement, a, b, result):
    return f"{to_bytes(a).hex()} {to_bytes(b).hex()} {result} {statement}\n"


def read_records():
    """Each recorded (statement, A, B, result)."""
    for line in RECORDED.read_text("utf-8").splitlines()[1:]:
        a, b, result, statement = line.split(" ", 3)
        yield statement, from_bytes(bytes.fromhex(a)), from_bytes(bytes.fromhex(b)), result


def compare(kind, count, seed):
    """Each case as (statement, A, B), with the original's result and ours."""
    rng, oracle, ours = random.Random(f"{kind} {seed}"), Oracle(), Ours()
    for _ in range(count):
        case = KINDS[kind](rng)
        yield case, oracle.run(*case), ours.run(*case)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--cases", type=int, default=2000, help="of each kind")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--record", action="store_true", help=f"rewrite {RECORDED.name}")
    args = parser.parse_args()
    if unknown := set(args.kinds) - set(KINDS):
        parser.error(f"no such kind: {', '.join(unknown)}")

    records, failed = [], False
    for kind in args.kinds or KINDS:
        results = list(compare(kind, args.cases, args.seed))
        wrong = [(case, theirs, ours) for case, theirs, ours in results if theirs != ours]
        errors = sum(theirs.isupper() and theirs.isalpha() for _, theirs, _ in results)
        same = len(results) - len(wrong)
        print(f"{kind:11}{same} of {len(results)} the same; {errors} are errors", flush=True)
        for case, theirs, ours in wrong[:5]:
            print(f"    {case}: the original gives {theirs}, minibasic {ours}")
        records += [record(*case, theirs) for case, theirs, _ in results]
        failed = failed or bool(wrong)
    if args.record:
        RECORDED.write_text(HEADING + "".join(records), "utf-8")
    return failed


if __name__ == "__main__":
    sys.exit(main())
