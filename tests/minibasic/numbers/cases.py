"""Random statements on A and B, drawn mostly from where arithmetic goes wrong."""

import math

from minibasic.numbers.arithmetic import SMALL, from_python

FUNCTIONS = ("SQR", "EXP", "LN", "LOG", "SIN", "COS", "TAN", "ATN")


def signed(rng, x):
    return rng.choice((x, -x))


def bits(rng, low, high):
    """32 random bits, or now and then a shorter run of them, with an exponent in low..high."""
    length = rng.choice((32, 32, 32, rng.randint(1, 32)))
    mantissa = rng.getrandbits(length) | 1 << length - 1
    return from_python(signed(rng, math.ldexp(mantissa, rng.randint(low, high) - length)))


def near(rng, x):
    """x, give or take a hundred units of its last place."""
    x *= 1 + rng.randint(-100, 100) * 2**-32 / rng.choice((1, 1, 20))
    return from_python(max(-9.2e18, min(x, 9.2e18)))


def landmark(rng):
    """A place where some method changes course."""
    return rng.choice(
        (
            2.0 ** rng.randint(-65, 62),
            10.0 ** rng.randint(-19, 18),
            rng.randint(1, 10 ** rng.randint(1, 9)),
            (rng.randrange(10**7, 10**8) + 0.5) * 10.0 ** rng.randint(-12, 4),
            rng.randint(1, 12) * math.pi / 2,
            rng.randint(1, 128) * math.log(2) / 2,
            2.0 ** rng.randint(-4, 4) * math.sqrt(2),
        )
    )


OPERANDS = (
    lambda rng: bits(rng, -64, 63),
    lambda rng: bits(rng, -3, 30),
    lambda rng: bits(rng, -2, 5),
    lambda rng: bits(rng, 0, 1),
    lambda rng: rng.choice((0, bits(rng, -64, -62), bits(rng, 61, 63))),
    lambda rng: rng.randint(-20, 99),
    lambda rng: rng.randrange(1 - SMALL, SMALL) // 10 ** rng.randrange(6),
    lambda rng: near(rng, signed(rng, landmark(rng))),
)


def operand(rng):
    return rng.choice(OPERANDS)(rng)


def pair(rng):
    """Two operands, which often nearly cancel or nearly divide."""
    a = operand(rng)
    if rng.random() < 0.2:
        return a, near(rng, signed(rng, a) / rng.choice((1, 1, rng.randint(1, 1000))))
    return a, operand(rng)


def literal(rng):
    def digits():
        return "".join(rng.choices("00123456789", k=rng.choice((0, 1, 1, 2, 3, 5, 9, 12))))

    mantissa = digits() + rng.choice(("", ".")) + digits() or "0"
    exponent = rng.choice((rng.randint(0, 9), rng.randint(0, 32), rng.randint(0, 101)))
    return mantissa + rng.choice(("", "", f"E+{exponent}", f"E-{exponent:02}"))


def expression(rng, depth=3):
    if not depth:
        return rng.choice(("A", "B", "π", str(rng.randint(0, 99)), f"{rng.random() * 9:.3f}"))
    left, right = (expression(rng, rng.randrange(depth)) for _ in range(2))
    function = rng.choice((*FUNCTIONS, "INT", "INT", "ABS", "SGN", "-"))
    return rng.choice(
        (
            f"{left}{rng.choice('+-*/')}{right}",
            f"({left}){rng.choice('+-*/^')}({right})",
            f"{function}({left}){rng.choice('+-*/')}{right}",
            f"{function}({left}{rng.choice('+-*/')}{right})",
            f"({left}{rng.choice(('<', '=', '>=', '<>'))}{right})-{right}",
        )
    )


def _fixed(statement):
    return lambda rng: (statement, *pair(rng))


def _function(name):
    def case(rng):
        a = operand(rng)
        return f"C={name}(A)", abs(a) if rng.random() < 0.8 else a, 0

    return case


def _power(rng):
    a, b = pair(rng)
    return "C=A^B", a, rng.choice((b, rng.randint(-9, 9), near(rng, 3), bits(rng, -3, 2)))


def _expression(rng):
    while len(text := expression(rng)) > 70:
        pass
    return f"C={text}", bits(rng, -3, 8), rng.randint(-9, 999)


# Each kind of case makes (statement, A, B) from a random.Random.
KINDS = {
    **{f"A{sign}B": _fixed(f"C=A{sign}B") for sign in "+-*/"},
    "comparison": _fixed("C=(A<B)+2*(A=B)+4*(A>B)"),
    "INT": _function("INT"),
    "INT(A/B)": _fixed("C=INT(A/B)"),
    "FOR": _fixed("FOR C=A TO A+B*3 STEP B:IF ABS(C+B)<>ABS(C) THEN NEXT"),
    "PRINT": lambda rng: ("PRINT A", operand(rng), 0),
    "literal": lambda rng: (f"C={literal(rng)}", 0, 0),
    **{name: _function(name) for name in FUNCTIONS},
    "A^B": _power,
    "expression": _expression,
}
