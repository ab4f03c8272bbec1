"""WebAssembly text to running code. Importing this imports wasmtime, which is slow or missing."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import wasmtime


class EngineError(Exception):
    """This host cannot run translated code: it may forbid executable memory, or limit its size."""


@contextmanager
def host_may_refuse() -> Iterator[None]:
    try:
        yield
    except wasmtime.WasmtimeError as error:
        raise EngineError(str(error)) from error


@cache
def shared_engine() -> wasmtime.Engine:
    config = wasmtime.Config()
    config.parallel_compilation = False  # its threads would not survive a fork
    return wasmtime.Engine(config)


class Program:
    """A module that imports nothing, and exports `memory` and a `run` without arguments."""

    def __init__(self, text: str) -> None:
        with host_may_refuse():
            self._store = wasmtime.Store(shared_engine())
            module = wasmtime.Module(shared_engine(), text)
            exports = wasmtime.Instance(self._store, module, []).exports(self._store)
        memory, run = exports["memory"], exports["run"]
        assert isinstance(memory, wasmtime.Memory) and isinstance(run, wasmtime.Func)
        self._run = run
        self.memory = memoryview(memory.get_buffer_ptr(self._store)).cast("B")

    def run(self) -> None:
        self._run(self._store)
