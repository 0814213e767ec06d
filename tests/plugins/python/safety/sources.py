"""Shapes of source that could make loading slow, large or deep."""


def _lines(template):
    return lambda count: "".join(template.replace("@", str(index)) + "\n" for index in range(count))


def _inside(head, template, tail=""):
    return lambda count: head + "".join(template.replace("@", str(index)) for index in range(count)) + tail


#: By name: a function from a count to a source that grows with it, and that loads.
LONG = {
    "statements": _lines("v@ = f(x.y, @)"),
    "dense statements": _inside("", "a;"),
    "a dense list": _inside("[", "a,", "]"),
    "dense lambdas": _inside("[", "lambda:a,", "]"),
    "dense generators": _inside("[", "(a for a in a),", "]"),
    "dense comparisons": _inside("a", "<a"),
    "conditions": _inside("a", " and a"),
    "targets": _inside("", "a=", "1"),
    "unpacking": _inside("def f():\n ", "v@,", " = a"),
    "one line that is not ASCII": _inside("", "\xe9=1;"),
    "functions": _lines("def f@(a, b=1): return a"),
    "classes": _lines("class C@:\n def __init__(self): self.__a = super().a"),
    "private names": _inside("class " + "C" * 500 + ":\n ", "__@;"),
    "parameters": _inside("def f(", "p@=1,", "): pass"),
    "keyword parameters": _inside("class C:\n def __init__(self, *,", "p@=1,", "): pass"),
    "keywords": _inside("f(", "k@=1,", ")"),
    "decorators": lambda count: "@a\n" * count + "def f(): pass",
    "locals": _inside("def f():\n", " v@ = v@\n"),
    "captures": _inside("def f(a):\n return " + "lambda: " * 100 + "[", "a,", "]"),
    "closures": _inside("def f():\n", " v@ = lambda: v@\n"),
    "globals": _inside("def f():\n", " global v@\n"),
    "handlers": _inside("try: pass\n", "except a as b: pass\n"),
    "returns": _inside("def f():\n try:\n  ", "return a + @;", "\n finally: pass"),
    "cases": _inside("match a:\n", " case [@, b]: pass\n"),
    "alternatives": _inside("match a:\n", " case [@, b] | [b, @] | A(b): pass\n"),
    "imports": _inside("from a import (", "n@,", ")"),
    "a dict": _inside("{", "@:a,", "}"),
    "integers with one hash": lambda count: "".join(f"{index * (2**61 - 1)};" for index in range(count)),
    "adjacent strings": _inside("(", "'abc' ", ")"),
    "adjacent bytes": _inside("(", "b'abc' ", ")"),
    "adjacent f-strings": _inside("(", "f'a' ", ")"),
    "unknown escapes": _lines("'\\d'"),
    "continued lines": _inside("a", " \\\n", " + 1"),
    "nested brackets": _lines("[" * 40 + "a" + "]" * 40),
    "nested targets": _lines("(" * 40 + "a" + ",)" * 40 + "=a"),
    "long chains": _lines("a" + "+a" * 200),
}

_HANDLERS = "".join(f"{' ' * level}try: pass\n{' ' * level}except:\n" for level in range(1, 41))

#: Sources of a modest size whose code or parsing would be many times larger or longer.
MULTIPLIED = {
    "returns": "def f():\n with " + "a, " * 99 + "a:\n  " + "return;" * 1100,
    "yields": "def f():\n" + _HANDLERS + " " * 41 + "yield;" * 2600,
    "captures": _inside("def f():\n", " v@ = 1\n")(1100)
    + _inside(" " + "lambda: " * 100 + "[", "v@,", "]")(1100),
    "fields": "f'" + "{a}" * 20_000 + "'" + "#" * 900_000,
    "tokens": "a;" * 300_001,
    "a name": "a" + "\u0301\u0316" * 100_000,
    "a number": "1" * 500_000,
}

#: By name: a function from a count to a source that is nested or chained so many times.
DEEP = {
    "brackets": lambda count: "[" * count + "]" * count,
    "calls": lambda count: "f(a, k=" * count + "a" + ")" * count,
    "unclosed calls": lambda count: "f(a, k=" * count + "a b",
    "negations": lambda count: "-" * count + "a",
    "not": lambda count: "not " * count + "a",
    "lambdas": lambda count: "lambda a, b: " * count + "a",
    "defaults": lambda count: "lambda a, b=" * count + "a" + ": a" * count,
    "conditionals": lambda count: "1if 1.else " * count + "a",
    "powers": lambda count: "a**" * count + "a",
    "a sum": lambda count: "(a" + "\n+a" * count + ")",
    "sums in brackets": lambda count: "(" * 20 + "a" + ("+a" * (count // 20) + ", 1)") * 20,
    "attributes": lambda count: "a" + ".a" * count,
    "subscripts": lambda count: "a" + "[1, 2]" * count,
    "elif": lambda count: "if a: pass\n" + "elif a:\n  pass\n# b\n\n" * count,
    "elif after odd space": lambda count: "if a: pass\n" + "  \felif a:\n\\\n  pass\n" * count,
    "patterns": lambda count: "match a:\n case " + "A(x=" * count + "1" + ")" * count + ": pass",
    "a field": lambda count: "f'{a" + ".a" * count + "}'",
    "a field of a format": lambda count: "rf'''\\N{a:'>{a" + ".a" * count + "}}'''",
    "f-strings": lambda count: "f'{" * count + "a" + "}'" * count,
    "after strings": lambda count: "'#', \"\\\"\", f'{{{a!r:#x}', '''\n'''; a" + ".a" * count,
}
