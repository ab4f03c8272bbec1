"""Which units to make, and what each relies on."""

import gc
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager

from machine.z80.jit import wat
from machine.z80.jit.engine import Unit
from machine.z80.jit.flow import Explorer, Graph
from machine.z80.jit.lowering import Lowering
from machine.z80.tiers import Profile

_LARGEST_BATCH = 600  # instructions, which bounds a translation's memory and its pause


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Expressions are many, short-lived and free of cycles: collecting among them is a waste."""
    was_enabled = gc.isenabled()
    try:
        gc.disable()
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_garbage_collection()
def find_units(
    memory: bytearray, profile: Profile, breakpoints: Container[int], translated: Mapping[int, Unit]
) -> list[Graph]:
    explorer = Explorer(memory, breakpoints, profile, translated)
    graphs: dict[int, Graph] = {}
    covered: set[int] = set()
    size = 0
    # A routine's entry, and the start of its outer loop, tend to come before the rest of it.
    for start in sorted(profile.hot):
        heads = [start] if start not in covered else []
        while heads and size < _LARGEST_BATCH:
            head = heads.pop()
            graph = None if head in graphs or head in translated else explorer.graph(head)
            if graph is not None:
                graphs[head] = graph
                size += len(graph.nodes)
                covered.update(placed.address for placed in graph.instructions())
                heads += sorted((graph.continuations | graph.calls) & profile.warm)
    return list(graphs.values())


def variables_written(graphs: list[Graph]) -> Iterator[int]:
    for graph in graphs:
        for placed in graph.instructions():
            yield from placed.variable_written


@_without_garbage_collection()
def write_unit(graph: Graph, volatile: Container[int]) -> tuple[Unit, wat.Body]:
    """Bytes that are `volatile` are read when it runs; the rest are baked in."""
    body = wat.Body(Lowering(graph, volatile).statements(), graph.reach())
    baked = {
        address: byte
        for placed in graph.instructions()
        for address, byte in enumerate(placed.code, placed.address)
        if address not in volatile
    }
    instructions = frozenset(placed.address for placed in graph.instructions())
    return Unit(graph.nodes[0].placed.address, instructions, baked), body
