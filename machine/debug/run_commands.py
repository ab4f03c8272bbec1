"""The monitor's commands that run machine code, and that say where it shall stop."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from machine.debug import views
from machine.debug.command import Command, Exit
from machine.debug.values import CommandError, count_of
from machine.z80.state import MEMORY_SIZE

if TYPE_CHECKING:
    from machine.debug.monitor import Monitor

MOST_STEPS = 1000


def _break(monitor: Monitor, where: str = "") -> str:
    if where.upper() == "USR":
        monitor.machine.pause_on_call = True
    elif where:
        monitor.cpu.breakpoints.add(monitor.address(where))
    return _stops(monitor)


def _watch(monitor: Monitor, address: str, *options: str) -> str:
    on_reading = bool(options) and options[-1].upper() == "READ"
    counts = options[:-1] if on_reading else options
    if len(counts) > 1:
        raise CommandError(f"only READ may follow the count, not {counts[1]}")
    start = monitor.address(address)
    count = count_of(counts[0], MEMORY_SIZE - start) if counts else 1
    monitor.debugger.watch(range(start, start + count), on_reading)
    return _stops(monitor)


def _clear(monitor: Monitor, where: str) -> str:
    breakpoints, watchpoints = monitor.cpu.breakpoints, monitor.debugger.watchpoints
    addresses = {*breakpoints, *watchpoints}
    if where.upper() in ("USR", "ALL"):
        monitor.machine.pause_on_call = False
        chosen = addresses if where.upper() == "ALL" else set()
    else:
        chosen = {monitor.address(where)}
        if not chosen <= addresses:
            raise CommandError(f"nothing is set at {where}; BREAK lists what is")
    for address in chosen:
        breakpoints.discard(address)
        monitor.debugger.unwatch(address)
    return _stops(monitor)


def _stops(monitor: Monitor) -> str:
    names = monitor.names()
    lines = ["Break at every USR"] if monitor.machine.pause_on_call else []
    lines += [f"Break at {names.place(address)}" for address in sorted(monitor.cpu.breakpoints)]
    for start, (addresses, on_reading, _) in sorted(monitor.debugger.watchpoints.items()):
        end = f" to {addresses[-1]:04X}" if len(addresses) > 1 else ""
        lines.append(f"Watch {'reads' if on_reading else 'writes'} at {names.place(start)}{end}")
    return "\n".join(lines) or "No breakpoints or watchpoints"


def _begin(monitor: Monitor, address: str) -> str:
    """Set a call up. Returns a warning if that costs BASIC its own."""
    entry = monitor.address(address)
    abandons = monitor.paused and monitor.call_began is None
    monitor.machine.begin_call(entry)
    monitor.call_began, monitor.next_listing = monitor.cpu.ticks, None
    return "The paused USR is abandoned\n" if abandons else ""


def _start(monitor: Monitor, address: str) -> str:
    return _begin(monitor, address) + monitor.position()


def _call(monitor: Monitor, address: str) -> str:
    def from_the_start() -> None:
        monitor.debugger.check_for_pause()
        monitor.machine.resume()

    return _begin(monitor, address) + monitor.run(from_the_start)


def _go_on(monitor: Monitor, action: Callable[[], None], *, flat_out: bool = False) -> str:
    if not monitor.paused:
        raise CommandError("no machine code is paused; START or CALL a routine")
    return monitor.run(action, flat_out=flat_out)


def _steps(monitor: Monitor, count: str, step: Callable[[], None]) -> str:
    """Take steps, and show each instruction after the first, which was shown as the next."""
    steps, names, passed = count_of(count, MOST_STEPS), monitor.names(), []

    def take_steps() -> None:
        step()
        for _ in range(steps - 1):
            if monitor.paused:
                monitor.debugger.check_for_pause()
                line, _ = views.instruction(monitor.cpu, monitor.cpu.pc, names)
                passed.append(" " + line[1:])
                step()

    ending = _go_on(monitor, take_steps)
    return "\n".join([*passed, ending])


def _step(monitor: Monitor, count: str = "1") -> str:
    return _steps(monitor, count, monitor.debugger.step)


def _next(monitor: Monitor, count: str = "1") -> str:
    return _steps(monitor, count, monitor.debugger.step_over)


def _out(monitor: Monitor) -> str:
    return _go_on(monitor, monitor.debugger.step_out)


def _continue(monitor: Monitor) -> str:
    if monitor.usr_has_returned and not monitor.paused:
        monitor.exit = Exit.CONTINUE
        return ""
    return _go_on(monitor, monitor.machine.resume, flat_out=True)


def _stack(monitor: Monitor) -> str:
    return views.stack(monitor.cpu, monitor.names())


COMMANDS = (
    Command(
        "BREAK [address]",
        "Set a breakpoint, or list them. BREAK USR stops at the entry of every USR.",
        "BREAK 8000",
        _break,
        "B",
    ),
    Command(
        "WATCH address [count] [READ]",
        "Stop when machine code writes there. With READ, when it reads there.",
        "WATCH 8100 2",
        _watch,
        "W",
    ),
    Command(
        "CLEAR address",
        "Remove a breakpoint or watchpoint. Also CLEAR USR and CLEAR ALL.",
        "CLEAR ALL",
        _clear,
    ),
    Command("CALL address", "Run a routine until it returns or stops.", "CALL 8000", _call),
    Command("START address", "Call a routine, but stop at its start.", "START 8000", _start),
    Command(
        "STEP [count]",
        "Execute instructions one by one. An empty line takes one more step.",
        "STEP 2",
        _step,
        "S",
    ),
    Command("NEXT [count]", "Step, but over a whole CALL or LDIR.", "NEXT", _next, "N"),
    Command("OUT", "Run until the current routine returns.", "OUT", _out, "O"),
    Command(
        "CONT",
        "Carry on at full speed. When a USR returns, its BASIC program goes on.",
        "CONT",
        _continue,
        "C",
    ),
    Command("STACK", "Show the stack, with the names of addresses.", "STACK", _stack),
)
