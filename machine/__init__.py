"""The Z80, its assembler and the MZ-80K around it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from machine.asm.assembler import assemble
    from machine.asm.disassembler import disassemble
    from machine.mz80k.computer import MZ80K
    from machine.z80.cpu import Z80, Stop

__all__ = ["MZ80K", "Z80", "Stop", "assemble", "disassemble"]

# Each part is imported when it is first asked for, so that none slows the start of another.
_HOMES = {
    "MZ80K": "machine.mz80k.computer",
    "Z80": "machine.z80.cpu",
    "Stop": "machine.z80.cpu",
    "assemble": "machine.asm.assembler",
    "disassemble": "machine.asm.disassembler",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'machine' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
