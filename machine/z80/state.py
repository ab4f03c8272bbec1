"""Everything that an instruction can read or change."""

from collections.abc import Callable
from typing import NamedTuple

from machine.z80.registers import STORED, Views

MEMORY_SIZE = 0x10000


class WriteHook(NamedTuple):
    addresses: range
    call: Callable[[int, int], object]


class ReadHook(NamedTuple):
    addresses: range
    call: Callable[[int], object]


class State(Views):
    """The registers, unchecked and quick to reach, with the memory and the ports."""

    __slots__ = (
        *STORED,
        "clock",
        "hooked",
        "memory",
        "read_hooks",
        "read_port",
        "stop_requested",
        "ticks",
        "view",
        "write_hooks",
        "write_port",
        "written",
    )

    f: int
    q: int
    i: int
    r: int
    sp: int
    pc: int
    wz: int
    iff1: int
    iff2: int
    im: int
    halted: int

    def __init__(self) -> None:
        for name in STORED:
            setattr(self, name, 0)
        self.ticks = 0
        self.stop_requested = False
        self.clock = 0  # T-states and fetches of the burst under way
        self.memory = bytearray(MEMORY_SIZE)
        self.view = memoryview(self.memory)  # also stops a slice of the wrong length resizing it
        self.hooked = bytearray(MEMORY_SIZE)  # 1 where there is a write hook
        self.write_hooks: tuple[WriteHook, ...] = ()
        self.read_hooks: tuple[ReadHook, ...] = ()
        self.written: list[tuple[int, int]] = []  # addresses and old values that hooks are owed
        self.read_port: Callable[[int], int] = lambda port: 0xFF
        self.write_port: Callable[[int, int], object] = lambda port, value: None

    def read(self, address: int) -> int:
        for hook in self.read_hooks:
            if address in hook.addresses:
                hook.call(address)
        return self.memory[address]

    def call_write_hooks(self) -> None:
        written, self.written = self.written, []
        for address, old_value in written:
            for hook in self.write_hooks:
                if address in hook.addresses:
                    hook.call(address, old_value)

    def set_write_hooks(self, hooks: tuple[WriteHook, ...]) -> None:
        self.write_hooks = hooks
        self.hooked = bytearray(MEMORY_SIZE)
        for addresses, _ in hooks:
            self.hooked[addresses.start : addresses.stop : addresses.step] = b"\1" * len(addresses)
