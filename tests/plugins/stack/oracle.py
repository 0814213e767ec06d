"""The stack language's reduction rules, read directly. A command is a tuple: its name, then its operands."""

import operator
from fractions import Fraction
from typing import NamedTuple


class Closure(NamedTuple):
    name: str
    variables: dict
    program: list


class Stuck(Exception):
    pass


INTEGERS = {
    "Add": operator.add,
    "Sub": operator.sub,
    "Mul": operator.mul,
    "Div": lambda x, y: int(Fraction(x, y)),
    "Lt": operator.lt,
    "Gt": operator.gt,
    "Eq": operator.eq,
}
BOOLEANS = {"And": operator.and_, "Or": operator.or_}
IF_SINGLE = {
    **dict.fromkeys(INTEGERS, "Only one element on stack. Requires two integers"),
    **dict.fromkeys(BOOLEANS, "Only one element on stack. Requires two booleans"),
    **dict.fromkeys(["Swap", "Over"], "Two constants do not exist at the top of the stack"),
    **dict.fromkeys(["Call", "Ret"], "Requires closure as top element, followed by some constant"),
    "Bind": "Only one element on stack. Requires a symbol preceding any constant",
}
TYPES = {
    **dict.fromkeys(INTEGERS, ((int, int), "Requires two integers")),
    **dict.fromkeys(BOOLEANS, ((bool, bool), "Requires two booleans")),
    **dict.fromkeys(["Not", "If"], ((bool,), "Top of stack must be a boolean")),
    **dict.fromkeys(["Bind", "Lookup", "Fun"], ((str,), "Requires top element to be symbol")),
    **dict.fromkeys(["Call", "Ret"], ((Closure,), "Top element is not closure")),
}


def show(value):
    return "Unit" if value is None else f"Fun<{value.name}>" if type(value) is Closure else str(value)


def text(program):
    forms = {"Push": "Push {}", "If": "If {} Else {} End", "Fun": "Fun {} End"}
    return " ".join(
        forms.get(name, name).format(*map(show if name == "Push" else text, operands)) + ";"
        for name, *operands in program
    )


def step(stack, trace, variables, program):
    (name, *operands), *rest = program
    if name == "Push":
        return [*operands, *stack], trace, variables, rest
    if not stack:
        raise Stuck(f"Empty stack. Nothing to {'Duplicate' if name == 'Dup' else name}")
    if name in IF_SINGLE and len(stack) == 1:
        raise Stuck(IF_SINGLE[name])
    types, complaint = TYPES.get(name, ((), ""))
    if tuple(map(type, stack[: len(types)])) != types:
        raise Stuck(complaint)
    x, *stack = stack
    y = stack.pop(0) if name in IF_SINGLE else None
    pushed = []
    match name:
        case "Div" if y == 0:
            raise Stuck("Division by zero")
        case "Lookup" if x not in variables:
            raise Stuck("Symbol is not bound to any variable")
        case "Dup":
            pushed = [x, x]
        case "Pop":
            pass
        case "Swap":
            pushed = [y, x]
        case "Over":
            pushed = [y, x, y]
        case "Not":
            pushed = [not x]
        case "Trace":
            pushed, trace = [None], [*trace, show(x)]
        case "If":
            rest = operands[0 if x else 1] + rest
        case "Bind":
            variables = {**variables, x: y}
        case "Lookup":
            pushed = [variables[x]]
        case "Fun":
            pushed = [Closure(x, variables, operands[0])]
        case "Call":
            pushed, variables, rest = (
                [y, Closure("cc", variables, rest)],
                {**x.variables, x.name: x},
                x.program,
            )
        case "Ret":
            pushed, variables, rest = [y], x.variables, x.program
        case _:
            pushed = [(INTEGERS | BOOLEANS)[name](x, y)]
    return pushed + stack, trace, variables, rest


def run(program, steps=400):
    """The last state and the failure, if any. `None` if the program runs too long or its numbers explode."""
    state = [], [], {}, program
    for _ in range(steps):
        if not state[3]:
            return state, ""
        try:
            state = step(*state)
        except Stuck as stuck:
            return state, f"{state[3][0][0]} failure. {stuck}"
        if any(type(value) is int and abs(value) > 10**600 for value in state[0][:1]):
            break
    return None
