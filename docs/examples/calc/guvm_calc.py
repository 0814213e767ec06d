"""A calculator language for guvm."""

import operator

from guvm.plugin import Domain, Failure, FastPath, Label, MachineSpec, Tokens, Truthiness, builtin, hookimpl

NUMBER = Domain("number", (float,), show="{:.15g}".format, encode=repr, decode=lambda data: float(str(data)))
POSITIVE = Truthiness("positive", lambda value: type(value) is float and value > 0)


def arithmetic(name, sign, compute):
    @builtin(name, takes=(float, float), hidden=True, fast=[FastPath((float, float), f"a {sign} b", float)])
    def apply(a, b):
        if sign == "/" and b == 0:
            raise Failure("division by zero", "arithmetic")
        return compute(a, b)

    return apply


@builtin(handle=True, hidden=True)
def print_(handle, value):
    handle.write(handle.show(value) + "\n")
    return value


NAMES = {"+": "add", "-": "sub", "*": "mul", "/": "truediv"}
BUILTINS = [print_, *(arithmetic(name, sign, getattr(operator, name)) for sign, name in NAMES.items())]


def expression(tokens, code, depth=0, levels=(("+", "-"), ("*", "/"))):
    if not levels:
        return atom(tokens, code, depth)
    left = expression(tokens, code, depth, levels[1:])
    while tokens.text in levels[0]:
        at, sign = tokens.at, tokens.next()
        right = expression(tokens, code, depth + 1, levels[1:])
        code.at = at
        code.call(code.temporary(depth), NAMES[sign], left, right)
        left = code.temporary(depth)
    return left


def atom(tokens, code, depth):
    if tokens.take("("):
        value = expression(tokens, code, depth)
        tokens.expect(")")
        return value
    if tokens.kind == "name":
        return code.builder.global_(tokens.next())
    return code.builder.constant(float(tokens.expect_kind("number", "a number, a name or '('")))


def statements(tokens, code, end):
    while tokens.text not in (end, ""):
        at = code.at = tokens.at
        if tokens.take("\n"):
            continue
        if tokens.take("let"):
            name = tokens.expect_kind("name", "a name")
            tokens.expect("=")
            code.assign(code.builder.global_(name), expression(tokens, code))
        elif tokens.take("while"):
            head, done = Label(), Label()
            code.place(head)
            code.jump_unless(expression(tokens, code), done)
            tokens.expect("{")
            statements(tokens, code, "}")
            tokens.expect("}")
            code.at = at
            code.jump(head)
            code.place(done)
        else:
            code.call(code.temporary(0), "print", expression(tokens, code))
        if tokens.text not in (end, ""):
            tokens.expect_kind("newline", "the end of the line")


def translate(source, builder):
    kinds = {"number": r"[0-9]+(?:\.[0-9]+)?", "name": r"[A-Za-z_]\w*", "sign": r"[-+*/=(){}]"}
    statements(Tokens(source, comment="#", lines=True, **kinds), builder.main, "")
    builder.main.return_(builder.constant(0.0))


@hookimpl
def guvm_value_domains():
    return [NUMBER]


@hookimpl
def guvm_truthiness():
    return [POSITIVE]


@hookimpl
def guvm_builtins():
    return BUILTINS


@hookimpl
def guvm_machines():
    yield MachineSpec(
        name="calc", extensions=[".calc"], translate=translate, default=0.0, truthiness="positive"
    )
