"""MITScript's rules, read directly over a syntax tree of tuples; and random trees that stress its scoping."""

import operator

NAMES = "abc"


class Fails(Exception):
    pass


class Returns(Exception):
    pass


def statements_in(body):
    for statement in body:
        yield statement
        if statement[0] in ("if", "while"):
            for block in statement[2:]:
                yield from statements_in(block)


def show(value, inside=()):
    if isinstance(value, dict):
        if id(value) in inside:
            raise Fails("RuntimeException")
        return (
            "{" + "".join(f"{key}:{show(value[key], (*inside, id(value)))} " for key in sorted(value)) + "}"
        )
    return "FUNCTION" if callable(value) else str(value).lower() if isinstance(value, bool) else str(value)


def need(kind, *values):
    if any(type(value) is not kind for value in values):
        raise Fails("IllegalCastException")
    return values[0]


def divide(a, b):
    if b == 0:
        raise Fails("IllegalArithmeticException")
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": divide}
ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def binary(sign, a, b):
    if sign == "==":
        return type(a) is type(b) and (a is b if isinstance(a, dict) else a == b)
    if sign == "+" and str in (type(a), type(b)):
        return show(a) + show(b)
    need(bool if sign in "&|" else int, a, b)
    if sign in ARITHMETIC:
        return (ARITHMETIC[sign](a, b) + 2**31) % 2**32 - 2**31
    return a and b if sign == "&" else a or b if sign == "|" else ORDER[sign](a, b)


def run(program):
    """The output, and the class of the failure or `""`."""
    output, top = [], {}

    def home(name, frames):
        for declared, variables in frames:
            if name in declared or name in variables:
                return top if name in declared else variables
        return top

    def value(node, frames):
        match node:
            case ("constant", constant):
                return constant
            case ("name", name):
                if name not in home(name, frames):
                    raise Fails(f"UninitializedVariableException: {name}")
                return home(name, frames)[name]
            case ("!", operand):
                return not need(bool, value(operand, frames))
            case ("negate", operand):
                return binary("-", 0, value(operand, frames))
            case ("record", fields):
                return {key: value(field, frames) for key, field in fields}
            case ("index", record, key):
                record, key = value(record, frames), value(key, frames)
                return need(dict, record).get(show(key))
            case ("fun", parameters, body):
                return lambda arguments: call(parameters, body, frames, arguments)
            case ("call", callee, arguments):
                callee, arguments = value(callee, frames), [value(argument, frames) for argument in arguments]
                if not callable(callee):
                    raise Fails("IllegalCastException")
                return callee(arguments)
            case (sign, left, right):
                return binary(sign, value(left, frames), value(right, frames))

    def call(parameters, body, outer, arguments):
        if len(arguments) != len(parameters):
            raise Fails(
                f"RuntimeException: argument count mismatch ({len(arguments)} instead of {len(parameters)})"
            )
        declared = {s[1] for s in statements_in(body) if s[0] == "global"}
        variables = {s[1][1]: None for s in statements_in(body) if s[0] == "=" and s[1][0] == "name"}
        try:
            block(body, [(declared, variables | dict(zip(parameters, arguments, strict=True))), *outer])
        except Returns as returned:
            return returned.args[0]
        return None

    def block(body, frames):
        for statement in body:
            match statement:
                case ("=", ("name", name), new):
                    home(name, frames)[name] = value(new, frames)
                case ("=", (_, record, key), new):
                    record, key, new = (value(node, frames) for node in (record, key, new))
                    need(dict, record)[show(key)] = new
                case ("print", node):
                    output.append(show(value(node, frames)) + "\n")
                case ("return", node):
                    raise Returns(value(node, frames))
                case ("if", condition, then, otherwise):
                    block(then if need(bool, value(condition, frames)) else otherwise, frames)
                case ("while", condition, loop):
                    while need(bool, value(condition, frames)):
                        block(loop, frames)

    try:
        block(program, [])
    except Fails as failure:
        return "".join(output), str(failure)
    except Returns:
        pass
    return "".join(output), ""


def text_of(node):
    match node:
        case list():
            return " ".join(map(text_of, node))
        case ("constant", constant):
            return f'"{constant}"' if isinstance(constant, str) else show(constant)
        case ("name", name):
            return name
        case ("!" | "negate" as sign, operand):
            return f"({'!' if sign == '!' else '-'}{text_of(operand)})"
        case ("record", fields):
            return "({" + "".join(f"{key}: {text_of(field)}; " for key, field in fields) + "})"
        case ("index", record, key):
            return f"{text_of(record)}[{text_of(key)}]"
        case ("fun", parameters, body):
            return f"fun({', '.join(parameters)}) {{ {text_of(body)} }}"
        case ("call", callee, arguments):
            return f"{text_of(callee)}({', '.join(map(text_of, arguments))})"
        case ("=", target, new):
            return f"{text_of(target)} = {text_of(new)};\n"
        case ("global", name):
            return f"global {name};"
        case ("print" | "return" as word, operand):
            return f"{word}({text_of(operand)});\n"
        case ("if", condition, then, otherwise):
            return f"if ({text_of(condition)}) {{ {text_of(then)} }} else {{ {text_of(otherwise)} }}"
        case ("while", condition, loop):
            return f"while ({text_of(condition)}) {{ {text_of(loop)} }}"
        case (sign, left, right):
            return f"({text_of(left)} {sign} {text_of(right)})"


def random_program(random):
    """A function only calls those with a higher number, so nothing recurses."""

    def name():
        return "name", random.choice(NAMES)

    def number():
        return "constant", random.choice([0, 1, 2, 3, 7, 65536, 2**31 - 1])

    def expression(level, depth=2):
        roll = random.random()
        if not depth or roll < 0.35:
            return name() if random.random() < 0.6 else number()
        left, right = (expression(level, depth - 1) for _ in range(2))
        if roll < 0.6:
            return "+", ("+", left, ("constant", random.choice(["", "x", "0"]))), right
        if roll < 0.7:
            return random.choice("+-*/"), ("negate", number()), right if roll < 0.62 else number()
        if roll < 0.8:
            return "index", ("name", "r"), left
        if roll < 0.9 and level < 3:
            return "call", ("name", f"f{level + 1}"), [left, right][: 1 + (roll < 0.803)]
        return condition(level) if roll < 0.96 else ("record", [("y", left), ("x", right)])

    def condition(level):
        test = "==", expression(level, 1), expression(level, 0)
        other = random.choice(list(ORDER)), number(), name() if random.random() < 0.1 else number()
        return random.choice([test, ("!", test), (random.choice("&|"), test, other)])

    def function(level):
        return "fun", [random.choice(NAMES)], [*block(level, 1), ("return", expression(level))]

    def statement(level, depth):
        roll = random.random()
        if roll < 0.3:
            return "=", name(), expression(level)
        if roll < 0.4:
            return "=", ("index", ("name", "r"), expression(level, 1)), expression(level, 1)
        if roll < 0.5:
            return "global", name()[1]
        if roll < 0.6 and depth:
            return "if", condition(level), block(level, depth - 1), block(level, depth - 1)
        return "print", expression(level)

    def block(level, depth):
        body = [statement(level, depth) for _ in range(random.randint(1, 4))]
        if level < 3 and depth:
            body.insert(0, ("=", ("name", f"f{level + 1}"), function(level + 1)))
        return body

    counter = ("name", "i")
    start = [("=", ("name", each), number()) for each in NAMES if random.random() < 0.97]
    start += [("=", ("name", "r"), ("record", [])), ("=", counter, ("constant", 0))]
    step = ("=", counter, ("+", counter, ("constant", 1)))
    return [
        *start,
        ("while", ("<", counter, ("constant", 3)), [*block(0, 1), step]),
        ("print", ("name", "r")),
    ]
