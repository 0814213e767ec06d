"""The closure machine's rules, read directly. A function is a dict of its fields."""

from typing import NamedTuple


class Thrown(Exception):
    pass


class Ref(NamedTuple):
    name: str
    mapping: dict


class Closure(NamedTuple):
    function: dict
    refs: list


def need(holds, exception):
    if not holds:
        raise Thrown(f"{exception}Exception")


def typed(value, kind):
    need(type(value) is kind, "IllegalCast")
    return value


def pick(table, index):
    need(0 <= index < len(table), "Runtime")
    return table[index]


def take(stack, count):
    need(count >= 0, "Runtime")
    need(count <= len(stack), "InsufficientStack")
    return [stack.pop() for _ in range(count)][::-1]


def read(mapping, name):
    need(name in mapping, "UninitializedVariable")
    return mapping[name]


def wrap(number):
    return (number + 2**31) % 2**32 - 2**31


def call(closure, arguments, globals):
    function, stack = closure.function, []
    variables = dict(zip(function["locals"], arguments, strict=False))
    for instruction in function["instructions"]:
        name, _, index = instruction.partition(" ")
        if name in ("LoadLocal", "StoreLocal", "LoadGlobal", "StoreGlobal"):
            mapping, table = (variables, "locals") if "Local" in name else (globals, "names")
            key = pick(function[table], int(index))
            if "Load" in name:
                stack.append(read(mapping, key))
            else:
                [mapping[key]] = take(stack, 1)
        elif name == "LoadConst":
            stack.append(pick(function["consts"], int(index)))
        elif name == "LoadFunc":
            stack.append(Closure(pick(function["fns"], int(index)), []))
        elif name == "PushReference":
            key = pick(function["local_refs"] + function["frees"], int(index))
            own = int(index) < len(function["local_refs"])
            stack.append(Ref(key, variables) if own else pick([r for r in closure.refs if r.name == key], 0))
        elif name == "LoadReference":
            ref = typed(*take(stack, 1), Ref)
            stack.append(read(ref.mapping, ref.name))
        elif name == "StoreReference":
            ref, value = take(stack, 2)
            typed(ref, Ref).mapping[ref.name] = value
        elif name in ("AllocClosure", "Call"):
            count, callee = take(stack, 2)
            typed(callee, Closure)
            values = take(stack, typed(count, int))
            if name == "Call":
                need(count == callee.function["params"], "Runtime")
                stack.append(call(callee, values, globals))
            else:
                stack.append(Closure(callee.function, [typed(value, Ref) for value in values]))
        elif name == "Add":
            stack.append(wrap(sum(typed(value, int) for value in take(stack, 2))))
        else:
            values = take(stack, 2 if name == "Swap" else 1)
            stack += {"Dup": values * 2, "Swap": values[::-1], "Pop": []}[name]
    return stack[-1] if stack else None


def run(function):
    """The output, and the name of the exception."""
    globals = {}
    try:
        call(Closure(function, []), [], globals)
    except Thrown as thrown:
        return "", str(thrown)
    shown = {Closure: lambda _: "FUNCTION", Ref: lambda ref: f"REF({ref.name})"}
    return "".join(f"{name} = {shown.get(type(v), str)(v)}\n" for name, v in sorted(globals.items())), ""


def text(value):
    """A function, or any of its fields, as a file has it."""
    if type(value) is dict:
        return "function {\n" + ",\n".join(f"{key} = {text(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(text, value))}]" if type(value) is list else str(value)
