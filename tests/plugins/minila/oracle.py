"""Minila's equations, read directly. An expression or a statement is a tuple; `errEnv` is None."""

SIGNS = {
    "||": (1, "or", lambda a, b: int(a != 0 or b != 0)),
    "&&": (2, "and", lambda a, b: int(a != 0 and b != 0)),
    "===": (3, "equal", lambda a, b: int(a == b)),
    "!==": (3, "notEqual", lambda a, b: int(a != b)),
    "<<": (4, "lessThan", lambda a, b: int(a < b)),
    ">>": (4, "greaterThan", lambda a, b: int(a > b)),
    "++": (5, "add", lambda a, b: a + b),
    "--": (5, "minus", lambda a, b: abs(a - b)),
    "**": (6, "multiply", lambda a, b: a * b),
    "//": (6, "divide", lambda a, b: a // b),
    "%%": (6, "mod", lambda a, b: a % b),
}
COMMANDS = {command: compute for _, command, compute in SIGNS.values()}


class TooLong(Exception):
    pass


def value(expression, env):
    if type(expression) is tuple:
        sign, left, right = expression
        return small(SIGNS[sign][2](value(left, env), value(right, env)))
    return expression if type(expression) is int else env[expression]


def small(number):
    if number.bit_length() > 2000:
        raise TooLong
    return number


def interpret(program):
    env, rounds = {}, iter(range(200))

    def run(statements):
        if next(rounds, None) is None:
            raise TooLong
        for kind, *parts in statements:
            if kind == ":=":
                env[parts[0]] = value(parts[1], env)
            elif kind == "if":
                run(parts[1] if value(parts[0], env) else parts[2])
            elif kind == "while":
                while value(parts[0], env):
                    run(parts[1])
            elif kind == "for":
                env[parts[0]] = value(parts[1], env)
                while not env[parts[0]] > value(parts[2], env):
                    run(parts[3])
                    env[parts[0]] += 1

    try:
        run(program)
    except (KeyError, ZeroDivisionError):
        return None
    return env


def execute(commands):
    counter, stack, env = 0, [], {}
    try:
        for _ in range(300):
            name, operand = commands[counter]
            if name == "quit":
                return env
            if name == "push":
                stack.append(operand)
            elif name == "load":
                stack.append(env[operand])
            elif name == "store":
                env[operand] = stack.pop()
            elif name in COMMANDS:
                stack.append(small(COMMANDS[name](stack.pop(-2), stack.pop())))
            if name == "bjump":
                counter = abs(counter - operand)
            else:
                counter += operand if name == "jump" or (name == "jumpOnCond" and stack.pop()) else 1
    except (LookupError, ZeroDivisionError):
        return None
    raise TooLong


def expression_text(expression, tightness=0):
    """With no more parentheses than it needs."""
    if type(expression) is not tuple:
        return str(expression)
    sign, left, right = expression
    own = SIGNS[sign][0]
    text = f"{expression_text(left, own)} {sign} {expression_text(right, own + 1)}"
    return f"({text})" if own < tightness else text


def program_text(statements):
    forms = {
        "estm": "estm",
        ":=": "{} := {} ;",
        "if": "if {} then\n{}\nelse\n{}\nfi",
        "while": "while {} do\n{}\nod",
        "for": "for {} {} {} do\n{}\nod",
    }
    return "\n".join(
        forms[kind].format(*(program_text(p) if type(p) is list else expression_text(p) for p in parts))
        for kind, *parts in statements
    )
