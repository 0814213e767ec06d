"""The tiny machine, read directly. A value is a pair: the name of its type, and a Python value."""

import ctypes
import math
import operator

WIDTHS = {"Integer": (8, 16, 32, 64), "Natural": (8, 16, 32, 64), "Real": (32, 64)}
NUMBERS = {f"{family}{bits}": (family, bits) for family, widths in WIDTHS.items() for bits in widths}


def number(family, bits, exact):
    """What C keeps of an exact result."""
    name = {
        "Integer": f"c_int{bits}",
        "Natural": f"c_uint{bits}",
        "Real": "c_float" if bits == 32 else "c_double",
    }
    return f"{family}{bits}", getattr(ctypes, name[family])(exact).value


def divide(x, y):
    if type(x) is int:
        return x // y
    if y != 0:
        return x / y
    if x == 0 or math.isnan(x):
        return math.nan
    return math.inf if math.copysign(1, x) == math.copysign(1, y) else -math.inf


BINARY = {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul, "divide": divide}


def step(stack, instruction):
    """The next stack, or `None` for a failure. A value stands for the instruction that pushes it."""
    match instruction, stack:
        case (_, _), _:
            return [*stack, instruction]
        case "size", _:
            return [*stack, ("Natural64", len(stack))]
        case "pop", [*rest, _]:
            return rest
        case "affirm", [*_, (kind, _)] if kind in NUMBERS:
            return stack
        case "negate", [*rest, (kind, x)] if kind in NUMBERS:
            return [*rest, number(*NUMBERS[kind], -x)]
        case "concatenate", [*rest, ("String", x), ("String", y)]:
            return [*rest, ("String", x + y)]
        case name, [*rest, (first, x), (second, y)] if name in BINARY and {first, second} <= NUMBERS.keys():
            (family, n), (other, m) = NUMBERS[first], NUMBERS[second]
            if family == other and not (name == "divide" and family != "Real" and y == 0):
                return [*rest, number(family, max(n, m), BINARY[name](x, y))]
    return None
