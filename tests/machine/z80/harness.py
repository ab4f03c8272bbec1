"""What the Z80's tests share."""

from machine import Z80, assemble

REGISTERS = "a f b c d e h l i r ix iy sp pc wz af_ bc_ de_ hl_ iff1 iff2 im q".split()  # noqa: SIM905
LIMIT = 50_000_000  # T-states: no test may spin for ever


def loaded(source, jit=True, cache=False):
    """A Z80 about to run `source`, which is at 8000h unless it says otherwise, and its symbols."""
    program = assemble(source if "ORG" in source else f" ORG 8000h\n{source}")
    cpu = Z80(jit=jit, cache=cache)
    cpu.memory[program.origin : program.origin + len(program.code)] = program.code
    cpu.pc, cpu.sp = program.origin, 0xF000
    return cpu, program.symbols


def snapshot(cpu):
    registers = {name: getattr(cpu, name) for name in (*REGISTERS, "ticks", "halted")}
    return registers, bytes(cpu.memory)


def randomise_registers(cpu, rng):
    for name in REGISTERS:
        if name != "pc":
            setattr(cpu, name, rng.randrange(3 if name == "im" else 0x10000))
    cpu.q = rng.choice((0, cpu.f))


def restore(cpu, taken):
    registers, cpu.memory[:] = taken
    for name, value in registers.items():
        setattr(cpu, name, value)
