"""The functions and tables that translated statements use, from the .wat files beside this one."""

import re
import struct
from functools import cache
from pathlib import Path

from minibasic.compiler.expressions import MAX_STRING
from minibasic.jit import layout
from minibasic.jit.inlining import inlined
from minibasic.numbers import arithmetic, functions, mantissa, rnd
from minibasic.numbers.scaling import power_of_ten
from minibasic.runtime import strings
from minibasic.runtime.memory import RAM_END

_POLYNOMIALS = {
    "sine": functions.SINE,
    "arctangent": functions.ARCTANGENT,
    "power_of_two": functions.POWER_OF_TWO,
    "logarithm": functions.LOGARITHM,
}
_DECADES = struct.pack("<20d", *map(power_of_ten, range(20)))
_CHARACTERS = b"".join(struct.pack("2p", strings.character(code)) for code in range(256))
TABLES = _DECADES + _CHARACTERS + b" " * MAX_STRING

_CONSTANTS = (vars(layout) | vars(mantissa) | vars(arithmetic) | vars(functions)) | {
    "DECADES": layout.TABLES,
    "CHARACTERS": layout.TABLES + len(_DECADES),
    "SPACES": layout.TABLES + len(_DECADES) + len(_CHARACTERS),
    "FRAME_SIZE": layout.FRAME.size,
    "ITEM_SIZE": layout.ITEM.size,
    "LAST_TAB": strings.LAST_TAB,
    "MOST_LOST": mantissa.LOST * mantissa.LOST_COLUMNS,
    "FIRST_RND": rnd.FIRST,
    "LARGEST_SMALL": arithmetic.SMALL - 1,
    "LAST_RAM": RAM_END - 1,
}


def functions_for(code: str) -> str:
    """The definitions of what `code` calls, and no more: compiling takes time."""
    definitions, needed = _definitions(), {}
    callers = [code]
    while callers:
        for name in re.findall(r"call (\$\w+)", callers.pop()):
            if name not in needed:
                needed[name] = definitions[name]
                callers.append(definitions[name])
    return "\n".join(needed.values())


@cache
def _definitions() -> dict[str, str]:
    files = sorted(Path(__file__).parent.glob("*.wat"))
    text = "".join(path.read_text("utf-8") for path in files).format_map(_CONSTANTS)
    text += "".join(_horner(name, of.coefficients) for name, of in _POLYNOMIALS.items())
    return inlined(text)


def _horner(name: str, coefficients: tuple[float, ...]) -> str:
    """P(x) and x P(x^2)."""
    highest, *others = (f"f64.const {coefficient!r}" for coefficient in coefficients)
    steps = " ".join(f"local.get 0 call $multiply {other} call $add" for other in others)
    return (
        f"(func ${name}_at (param f64) (result f64) {highest} {steps})\n"
        f"(func ${name}_odd_at (param f64) (result f64) local.get 0"
        f" local.get 0 local.get 0 call $multiply call ${name}_at call $multiply)\n"
    )
