"""The bytecode's rules, read directly. A function is a dict of its fields, and a reference a list of one."""

import json
import operator

from attrs import define

from tests.plugins.closure.oracle import Thrown, need, pick, take, typed, wrap

WORDS = {"None": None, "true": True, "false": False}


class TooLong(Exception):
    pass


@define(eq=False)
class Function:
    fields: dict
    #: None until it is closed.
    refs: list | None = None


def show(value):
    need(type(value) is not list, "Runtime")
    if type(value) is dict:
        return "{" + "".join(f"{key}:{show(value[key])} " for key in sorted(value)) + "}"
    if type(value) is bool:
        return str(value).lower()
    return "FUNCTION" if type(value) is Function else str(value)


def divide(a, b):
    need(b != 0, "IllegalArithmetic")
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def over(kind, compute):
    def apply(*values):
        result = compute(*[typed(value, kind) for value in values])
        return wrap(result) if type(result) is int else result

    return apply


OPERATIONS = {
    "alloc_record": (0, dict),
    "load_ref": (1, over(list, lambda ref: ref[0])),
    "neg": (1, over(int, operator.neg)),
    "not": (1, over(bool, operator.not_)),
    "add": (
        2,
        lambda a, b: show(a) + show(b) if str in (type(a), type(b)) else over(int, operator.add)(a, b),
    ),
    "sub": (2, over(int, operator.sub)),
    "mul": (2, over(int, operator.mul)),
    "div": (2, over(int, divide)),
    "gt": (2, over(int, operator.gt)),
    "geq": (2, over(int, operator.ge)),
    "and": (2, over(bool, operator.and_)),
    "or": (2, over(bool, operator.or_)),
    "eq": (2, lambda a, b: type(a) is type(b) and (a == b if type(a) in (int, str) else a is b)),
    "index_load": (2, lambda record, key: typed(record, dict).get(show(key))),
}


class Oracle:
    def __init__(self, top):
        self.top, self.globals, self.output, self.exception, self.steps = top, {}, "", "", 0
        try:
            self.call(Function(top, []), [])
        except Thrown as thrown:
            self.exception = str(thrown)

    def call(self, callee, arguments):
        f, stack, counter = callee.fields, [], 0
        need(len(arguments) == f["parameter_count"], "Runtime")
        need(len(callee.refs or []) == len(f["free_vars"]), "Runtime")
        if f is self.top["functions"][0]:
            self.output += show(*arguments) + "\n"
            return None
        cells = {name: [None] for name in f["local_vars"]}
        cells.update(zip(f["local_vars"], ([argument] for argument in arguments), strict=False))
        refs = [cells[name] for name in f["local_ref_vars"]] + (callee.refs or [])
        while counter != len(f["instructions"]) or f is not self.top:
            self.steps += 1
            if self.steps > 3000 or any(type(value) is str and len(value) > 2000 for value in stack):
                raise TooLong
            name, _, operand = pick(f["instructions"], counter).partition(" ")
            n = int(operand or 0)
            if name == "return":
                return take(stack, 1)[0]
            counter += n if name == "goto" or (name == "if" and typed(*take(stack, 1), bool)) else 1
            if name in OPERATIONS:
                count, compute = OPERATIONS[name]
                stack.append(compute(*take(stack, count)))
            elif name not in ("goto", "if"):
                self.step(name, n, f, stack, cells, refs)

    def step(self, name, n, f, stack, cells, refs):
        if name == "load_const":
            text = pick(f["constants"], n)
            stack.append(WORDS[text] if text in WORDS else json.loads(text))
        elif name == "load_func":
            stack.append(Function(pick(f["functions"], n)))
        elif name == "load_local":
            stack.append(cells[pick(f["local_vars"], n)][0])
        elif name == "store_local":
            cell = cells[pick(f["local_vars"], n)]
            cell[:] = take(stack, 1)
        elif name == "load_global":
            need(pick(f["names"], n) in self.globals, "UninitializedVariable")
            stack.append(self.globals[f["names"][n]])
        elif name == "store_global":
            key = pick(f["names"], n)
            [self.globals[key]] = take(stack, 1)
        elif name == "push_ref":
            stack.append(pick(refs, n))
        elif name == "store_ref":
            ref, value = take(stack, 2)
            typed(ref, list)[0] = value
        elif name == "field_load":
            key = pick(f["names"], n)
            stack.append(typed(*take(stack, 1), dict).get(key))
        elif name == "field_store":
            key = pick(f["names"], n)
            record, value = take(stack, 2)
            typed(record, dict)[key] = value
        elif name == "index_store":
            record, key, value = take(stack, 3)
            typed(record, dict)[show(key)] = value
        elif name == "alloc_closure":
            function, *captured = take(stack, n + 1)
            need(all(type(ref) is list for ref in captured), "IllegalCast")
            need(typed(function, Function).refs is None, "IllegalCast")
            need(n == len(function.fields["free_vars"]), "Runtime")
            stack.append(Function(function.fields, captured))
        elif name == "call":
            callee, *arguments = take(stack, n + 1)
            stack.append(self.call(typed(callee, Function), arguments))
        else:
            values = take(stack, 2 if name == "swap" else 1)
            stack += {"dup": values * 2, "swap": values[::-1], "pop": []}[name]
