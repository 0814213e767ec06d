def attempt(function, *arguments):
    try:
        return function(*arguments)
    except Exception as error:
        return type(error).__name__


x = 1
print(eval("x + 1"), eval(" x", {"x": 5}), eval("x, y", {"x": 1}, {"y": 2}), eval(b"'\xc3\xa9'"))
exec("y = x + 1\ndef twice(n): return n * y")
print(y, twice(4), twice.__module__, twice.__globals__ is globals())

table = {}
exec("import math\nscale = 2\ndef area(r): return scale * math.floor(r)\nclass Box: side = scale", table)
table["scale"] = 10
print(table["area"](2.5), table["Box"].side, table["Box"].__module__, table["area"].__module__)
print([name for name in table], table["area"].__globals__ is table)

outer, inner = {"a": 1}, {}
exec("b = a\nglobal c\nc = 3\ndef f(): return b\ndel b", outer, inner)
print(sorted(inner), outer["c"], attempt(inner["f"]), attempt(exec, "del nothing", {}))
print(attempt(eval, "len('')", {"__builtins__": {}}), eval("len('')", {"__builtins__": {"len": repr}}))
print(attempt(eval, "len", {"__builtins__": None}), attempt(eval, "1", []), attempt(eval, "1", {}, 5))


class Echo(dict):
    def __missing__(self, name):
        if name == "len":
            raise KeyError(name)
        return name.upper()


class Log:
    def __getitem__(self, name):
        print("get", name)
        raise KeyError(name)

    def __setitem__(self, name, value):
        print("set", name, value)


print(eval("a + b, len(c)", {}, Echo()), eval("lambda: q", Echo())())
exec("total = abs(-2)", {}, Log())


def in_function(a, b=2):
    c = a + b
    del b

    def nested():
        return c, sorted(locals())

    return eval("a + c"), sorted(locals()), dir(), nested(), vars()["a"]


print(in_function(1), list(map(eval, ["x", "y"])))


class Body:
    first = 1
    locals()["second"] = 2
    exec("third = first + second")
    print(third, [name for name in dir() if name[0] != "_"], __qualname__)


code = compile("total += step", "<steps>", "exec")
for step in range(3):
    exec(code, counts := {"total": 1, "step": step})
print(
    counts["total"], code.co_filename, code.co_name, eval(compile("1 + 1", "f", "eval")), eval(code, counts)
)
exec(compile("1 + 1", "f", "single"))
exec(compile("assert 0\nprint(__debug__)", "f", "exec", optimize=1))
exec("from math import *", table)
print(table["tau"] > 6)
