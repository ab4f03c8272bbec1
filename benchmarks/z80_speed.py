"""Z80 workloads, timed on both tiers and on SkoolKit's two simulators.

Each measurement is made in a fresh process and with no disk cache, so that ours pay for starting
wasmtime, for compiling handlers and for translating. Only the run is timed, which leaves out the
tables that SkoolKit builds when it is imported. The two engines take turns, so that they meet the
same noise, and the turn with the median ratio is reported.
"""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from machine import Z80
from machine.asm.assembler import assemble_file
from minibasic.library import formats
from minibasic.library.calls import Library
from minibasic.library.contracts import contracts

START, REPEATS = 0x8000, 0x9000
TURNS = 3


class Job(NamedTuple):
    """A memory to run from START until `end`, where there is a HALT."""

    memory: bytes
    end: int


class Timing(NamedTuple):
    seconds: float  # of CPU time
    ticks: int
    memory: bytes


class Comparison(NamedTuple):
    workload: str
    ticks: int
    our_seconds: float
    peer_seconds: float

    @property
    def ratio(self) -> float:
        return self.peer_seconds / self.our_seconds


def _job(name: str, repeats: int, memory: bytearray, **symbols: int) -> Job:
    program = assemble_file(Path(__file__).with_name(f"z80_{name}.asm"), symbols=symbols)
    memory[START : START + len(program.code)] = program.code
    memory[REPEATS : REPEATS + 2] = repeats.to_bytes(2, "little")
    return Job(bytes(memory), program.symbols["DONE"])


def _alone(name: str, repeats: int) -> Job:
    return _job(name, repeats, bytearray(0x10000))


def _library(repeats: int) -> Job:
    """The sums of `lehmer 37 12 4841789050865438960`, and of the indices near it."""
    memory = Library(37, 12, jit=False).cpu.memory
    index, sums = formats.register_address(0), formats.register_address(1)
    grand = formats.grand_bytes(4841789050865438960)
    memory[index : index + len(grand)] = grand
    memory[formats.NUMBER] = 6
    lehmer = contracts()["LEHMER"].address + 3
    return _job("library", repeats, memory, LEHMER=lehmer, K=index, SUMS=sums)


# Each with its repeats for about 3,000 million T-states, and for about 25 million.
WORKLOADS: dict[str, tuple[Callable[[int], Job], int, int]] = {
    "power": (partial(_alone, "power"), 4500, 38),
    "sieve": (partial(_alone, "sieve"), 800, 7),
    "library": (_library, 730, 6),
    "records": (partial(_alone, "records"), 570, 5),
    "blocks": (partial(_alone, "blocks"), 65000, 600),
    "recursion": (partial(_alone, "recursion"), 2250, 19),
    "threaded": (partial(_alone, "threaded"), 18700, 155),
    "bits": (partial(_alone, "bits"), 9900, 82),
}


def _ours(job: Job, jit: bool) -> Timing:
    cpu = Z80(jit=jit)
    cpu.memory[:] = job.memory
    cpu.pc = START
    began = time.process_time()
    cpu.run()
    return Timing(time.process_time() - began, cpu.ticks - 4, bytes(cpu.memory))


def _skoolkit(job: Job, in_c: bool) -> Timing:
    from skoolkit import CSimulator
    from skoolkit.simulator import Simulator
    from skoolkit.simutils import T

    simulator = CSimulator(bytearray(job.memory)) if in_c else Simulator(list(job.memory))
    began = time.process_time()
    simulator.run(START, job.end)
    return Timing(time.process_time() - began, simulator.registers[T], bytes(simulator.memory))


def _in_fresh_process(engine: Callable[[Job, bool], Timing], job: Job, compiled: bool) -> Timing:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(engine, job, compiled).result()


def compare(workload: str, translated: bool, scale: float = 1) -> Comparison:
    """The translator beside CSimulator, or the interpreter alone beside Simulator."""
    build, long, short = WORKLOADS[workload]
    job = build(max(1, round(scale * (long if translated else short))))
    turns = []
    for _ in range(TURNS):
        ours = _in_fresh_process(_ours, job, translated)
        peer = _in_fresh_process(_skoolkit, job, translated)
        if (ours.ticks, ours.memory) != (peer.ticks, peer.memory):
            raise AssertionError(f"{workload}: the engines disagree on T-states or memory")
        turns.append(Comparison(workload, ours.ticks, ours.seconds, peer.seconds))
    return sorted(turns, key=lambda turn: turn.ratio)[TURNS // 2]
