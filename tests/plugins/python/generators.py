"""Random Python programs that end, and that print all that they do."""

NAMES = ("a", "b", "c")

PRELUDE = """
def log(tag, value):
    print(tag, value)
    return value

class Box:
    def __init__(self, value):
        self.value = value
    def __repr__(self):
        return f"Box({self.value!r})"
    def __bool__(self):
        return bool(log("bool", self.value))
    def __add__(self, other):
        return Box(self.value + other) if isinstance(other, int) else NotImplemented
    __radd__ = __add__
    def __lt__(self, other):
        return log("lt", self.value) < other
    def __iter__(self):
        yield self.value
        yield self.value
    def __enter__(self):
        return log("enter", self.value)
    def __exit__(self, kind, error, trace):
        return log("exit", kind and kind.__name__) and self.value
    def scaled(self, by=2):
        return self.value * by
    @property
    def half(self):
        return self.value // 2

a, b, c, items, box = 1, 2, 3, [1, 2, 3], Box(4)
"""


class Program:
    def __init__(self, random):
        self.random = random
        self.count = 0

    def text(self):
        lines = [line for _ in range(3) for line in self.guarded(self.block(3, set()))]
        return PRELUDE + "\n".join(lines) + "\n"

    def guarded(self, lines):
        return ["try:", *self.indented(lines), "except Exception as e:", "    print(type(e).__name__)"]

    def pick(self, *choices):
        choice = self.random.choice(choices)
        return choice() if callable(choice) else choice

    def fresh(self):
        self.count += 1
        return self.count

    def expression(self, depth=2, binds=True):
        if not depth or self.random.random() < 0.25:
            return self.pick(*NAMES, *NAMES, "0", "1", "2", "-3", "7", "box.value", "box.half", "items[0]")

        def inner():
            return self.expression(depth - 1, binds)

        def plain():
            return self.expression(depth - 1, False)

        return self.pick(
            *[lambda: f"({inner()} {self.pick('+', '-', '+', '%', '//', '&')} {inner()})"] * 4,
            lambda: f"({inner()} {self.pick('<', '==', '>=', '!=')} {inner()})",
            lambda: f"({inner()} < {inner()} <= {inner()})",
            lambda: f"({inner()} {self.pick('and', 'or')} {inner()})",
            lambda: f"(not {inner()})",
            lambda: f"({inner()} if {self.condition(depth - 1, binds)} else {inner()})",
            lambda: f"log({self.fresh()}, {inner()})",
            lambda: f"({self.pick(*NAMES)} := {inner()})" if binds else inner(),
            lambda: f"sum([{plain()} for i in range(3) if {self.condition(0, False)}])",
            lambda: f"{self.pick('sum', 'max', 'any')}({plain()} + i for i in (1, 2))",
            lambda: (
                f"len({self.pick('set', 'tuple', 'sorted')}({plain()} + i for i in range({plain()} % 4)))"
            ),
            lambda: f"(lambda x, y={inner()}: x + y + {self.pick(*NAMES)})({inner()})",
            lambda: f"box.scaled({self.pick('', '3', 'by=-1')})",
            lambda: f"(Box({inner()}) + {inner()}).value",
            lambda: f"[{inner()}, *items[:2]][{self.pick('0', '-1', '1', '3')}]",
            lambda: f"{{'k': {inner()}}}.get({self.pick(repr('k'), '0')}, 5)",
            lambda: f"len(f'{{{self.expression(0)}}}!')",
        )

    def condition(self, depth=1, binds=True):
        def inner():
            return self.expression(depth, binds)

        return self.pick(
            inner,
            lambda: f"{inner()} < {inner()}",
            lambda: f"not Box({inner()})",
            lambda: f"{inner()} {self.pick('in', 'not in')} items",
            lambda: f"{inner()} is not None and {inner()} > 1",
        )

    def indented(self, lines):
        return ["    " + line for line in lines]

    def block(self, depth, inside):
        return [line for _ in range(self.random.randint(1, 3)) for line in self.statement(depth, inside)]

    def statement(self, depth, inside):
        name, value = self.pick(*NAMES), self.expression
        simple = [
            *[lambda: f"{name} = {value()}"] * 3,
            *[lambda: f"print({value()}, a, b)"] * 3,
            lambda: f"{self.pick(name, 'box.value', 'items[1]')} {self.pick('+=', '-=', '^=')} {value(1)}",
            lambda: f"a, {self.pick('b', 'items[0]', '*_')} = {self.pick('b, a', 'Box(c)', 'items[:2]')}",
            lambda: f"if {self.condition()}: raise {self.pick('KeyError', 'ValueError(a)')}",
            lambda: self.pick(f"del {name}", "pass", "pass", "pass"),
        ]
        for word, statement in (("loop", "break"), ("loop", "continue"), ("handler", "raise")):
            simple += [lambda statement=statement: f"if {self.condition()}: {statement}"] * (word in inside)
        simple += [lambda: f"if {self.condition()}: return {value(1)}"] * ("function" in inside)
        simple += [lambda: self.pick(f"yield {value(1)}", "yield from Box(a)")] * 3 * ("generator" in inside)
        if not depth or self.random.random() < 0.45:
            return [self.pick(*simple)]

        def body(*more):
            return self.indented(self.block(depth - 1, inside | set(more)))

        def optional(head):
            return [head, *body()] if self.random.random() < 0.4 else []

        return self.pick(
            lambda: [f"if {self.condition()}:", *body(), *optional("else:")],
            lambda: [
                f"for {name} in {self.pick('range(3)', 'Box(b)', '(4, 5)')}:",
                *body("loop"),
                *optional("else:"),
            ],
            lambda: ["try:", *body(), "finally:", *body()],
            lambda: [
                *("try:", *body()),
                f"except {self.pick('KeyError', 'Exception', '(ValueError, NameError)')} as error:",
                "    print(type(error).__name__, type(error.__context__).__name__)",
                *(*body("handler"), *optional("else:"), *optional("finally:")),
            ],
            lambda: [f"with Box({self.pick('0', '1')}) as {name}:", *body()],
            lambda: [
                f"match {value(1)}:",
                "    case 0 | 1:",
                *self.indented(body()),
                f"    case {name}:",
                *self.indented(body()),
            ],
            *[lambda: self.function(depth, "function" in inside)] * 2,
        )

    def function(self, depth, nested):
        name, generator = f"f{self.fresh()}", self.random.random() < 0.4
        declared = self.pick("global c", "c = 0", "nonlocal a" if nested else "pass")
        parameters = "b, /" if "nonlocal" in declared else "b, a=1"
        body = self.block(depth - 1, {"function", "generator"} if generator else {"function"})
        # A generator is always run to its end, since CPython would close one that is dropped.
        call = f"print(list({name}(n)))" if generator else f"print({name}(n))"
        lines = [declared, *body, *["yield 0"] * generator]
        return [f"def {name}({parameters}):", *self.indented(lines), "for n in range(2):", f"    {call}"]
