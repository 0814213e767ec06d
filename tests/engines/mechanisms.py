"""A machine with every mechanism of the core. Its source text is a seed, from which it makes up a program."""

from random import Random

from guvm.plugin import (
    Builtins,
    Coroutine,
    Domain,
    Failure,
    FastPath,
    Label,
    MachineSpec,
    Scoped,
    Signature,
    TailCall,
    builtin,
    hookimpl,
    script_builtin,
)

RANGE = type(iter(range(0)))
LINES = 3000
SIGNATURES = [
    ("a",),
    ("a", "b"),
    Signature(("a", "b"), optional=("b",)),
    Signature(("a", "b"), optional=("b",)),
    Signature(("a",), keyword_only=("b",), optional=("b",)),
    Signature(("a", "b"), rest="more", rest_keywords="named", optional=("b",)),
]


class Countdown:
    """An iterator in Python, which fails if it starts too high."""

    __slots__ = ("left",)

    def __init__(self, left):
        self.left = left

    def __iter__(self):
        return self

    def __next__(self):
        if self.left == 9:
            raise Failure("too high")
        if self.left <= 0:
            raise StopIteration
        self.left -= 1
        return self.left


class Partial:
    """A callable value, which has a method too."""

    __slots__ = ("first", "function")

    def __init__(self, function, first):
        self.function, self.first = function, first


@builtin(takes=(Partial, object), fast=[FastPath((Partial, object), "b")])
def second(_, value):
    return value


@builtin(takes=(int,), fast=[FastPath((int,), "iter(range(a % 5))", RANGE)])
def upto(count):
    return iter(range(count % 5))


@builtin(takes=(int,))
def countdown(count):
    return Countdown(count % 10)


@builtin(fast=[FastPath((object, object), "Partial(a, b)", Partial, names={"Partial": Partial})])
def partial(function, first):
    return Partial(function, first)


@builtin(handle=True, operator="attribute")
def attribute(handle, value, name):
    found = handle.attribute(value, name, None)
    if found is None:
        raise Failure("no such attribute")
    return found


@builtin(
    calls=True,
    fast=[
        FastPath((int, object), "a", int),
        FastPath(
            (object, object), "TailCall(a, (b,))", guard="type(a) is not int", names={"TailCall": TailCall}
        ),
    ],
)
def apply(handle, function, argument):
    return function if type(function) is int else handle.tail_call(function, argument)


@builtin(calls=True)
def hand_on(handle, function, argument):
    return handle.tail_call(function, argument)


@builtin(calls=True)
def call_back(handle, function, argument):
    return handle.call(function, argument)


@builtin(fast=[FastPath((object,), "a")])
def pick(a, b=None):
    return a if b is None else b


@builtin(takes=(Coroutine, object))
def throw_in(coroutine, value):
    coroutine.send(value, throw=True)


@builtin(takes=(Coroutine,))
def state_of(coroutine):
    return coroutine.state


@builtin(handle=True, takes=(str,))
def forget(handle, name):
    handle.globals().delete(name)


def _total(builder):
    code = builder.function("total", ["values"])
    result, value, again, done = code.local(), code.local(), Label(), Label()
    code.assign(result, builder.constant(0))
    code.place(again)
    code.next(value, code.parameters[0], done)
    code.call(result, "core.add", result, value)
    code.jump(again)
    code.place(done)
    code.return_(result)
    builder.main.create(builder.main.local(), code)
    builder.main.return_(builder.constant(0))


def _internal(name, kind, **fields):
    return Domain(name, (kind,), show=lambda _: name, host_types=(), **fields)


def _range(data):
    iterator = iter(range(int(data[0])))
    iterator.__setstate__(int(data[1]))
    return iterator


def _range_state(iterator):
    _, (values,), index = iterator.__reduce__()
    return [values.stop, values.start + (index or 0)]


class Plugin:
    name = "mechanisms"

    @hookimpl
    def guvm_value_domains(self):
        return [
            _internal("tuple", tuple, needs=tuple, encode=lambda _: None, decode=lambda _, *items: items),
            _internal("range", RANGE, iterator=True, encode=_range_state, decode=_range),
            _internal(
                "countdown",
                Countdown,
                iterator=True,
                encode=lambda c: c.left,
                decode=lambda n: Countdown(int(n)),
            ),
            _internal(
                "partial",
                Partial,
                methods={"second": second},
                call=lambda p: (p.function, p.first),
                fast={"call": [FastPath((Partial,), "(a.function, a.first)")]},
                needs=lambda p: (p.function, p.first),
                encode=lambda _: None,
                decode=lambda _, function, first: Partial(function, first),
            ),
        ]

    @hookimpl
    def guvm_builtins(self):
        tally = Builtins(
            members={"tally": 0}, arity=lambda _: 1, initial=lambda _: 0, invoke=lambda _, n, xs: (n + 1, n)
        )
        own = [
            upto,
            countdown,
            partial,
            attribute,
            apply,
            hand_on,
            call_back,
            pick,
            throw_in,
            state_of,
            forget,
        ]
        return [*own, tally, script_builtin("total", _total)]

    @hookimpl
    def guvm_machines(self):
        yield MachineSpec(
            name="mechanisms",
            translate=lambda source, builder: _Function(Random(int(source.text)), builder.main, None).main(),
            default=0,
            truthiness="core.python",
            domains=["*", "core.*"],
            builtins=["*", "core.*"],
        )


def source_of(seed):
    """Each instruction is given a line of its own, so that an error's position names it."""
    return "\n" * LINES + str(seed)


class _Function:
    """Numbers live in locals, scopes, cells and the globals x and y. Other globals hold functions."""

    def __init__(self, random, code, outer, coroutine=False):
        self.random, self.code, self.builder, self.coroutine = random, code, code.builder, coroutine
        self.level = outer.level + 1 if outer else 0
        self.named = self.builder.global_
        self.scopes = [
            [code.scoped() for _ in range(random.choice([0, 0, 1]))],
            *(outer.scopes if outer else ()),
        ]
        self.cells = list(outer.cells) if outer else []
        self.places = [*code.parameters[:2], code.local(), code.local(), self.named("x"), self.named("y")]
        self.places += [Scoped(up, slot.index) for up, scope in enumerate(self.scopes) for slot in scope]
        self.loops = []
        #: The globals that it may call or iterate over. Mostly that rules out recursion.
        self.callable = outer.callable if outer else ["pick"]
        self.iterable = outer.iterable if outer else ["upto", "upto", "countdown"]

    def main(self):
        code = self.code
        for name in "xy":
            code.assign(self.named(name), self.constant(1))
        self.new_cell()
        code.assign(self.named("f"), self.builder.builtin("pick"))
        code.assign(self.named("g"), self.builder.builtin("pick"))
        self.define(self.named("leaf"))
        self.callable = ["leaf", "leaf", "pick"]
        self.define(self.named("gen"), coroutine=True)
        self.iterable = [*self.iterable, "gen", "gen"]
        self.define(self.named("gen2"), coroutine=True)
        self.iterable = [*self.iterable, "gen2", "shared"]
        code.call(self.named("shared"), self.named("gen"), self.constant(3))
        self.define(self.named("g"))
        self.callable = ["g", "leaf"]
        self.define(self.named("f"))
        self.callable = ["f", "g", "leaf"]
        counter, again, caught = code.local(), Label(), Label()
        code.place(again)
        code.handler = (caught, self.places[0])
        self.block(2, 4)
        code.handler = None
        code.jump(onward := Label())
        code.place(caught)
        code.call(code.temporary(0), "core.print", self.places[0])
        for place in self.places:
            code.assign(place, self.constant(2))
        code.place(onward)
        code.call(counter, "core.add", counter, self.constant(1))
        code.call(code.temporary(0), "core.less", counter, self.constant(6))
        code.jump_if(code.temporary(0), again)
        code.return_(self.value(0))

    def constant(self, value):
        return self.builder.constant(value)

    def choose(self, *choices):
        self.code.at = self.random.randrange(LINES)
        return self.random.choice(choices)

    def new_cell(self):
        self.code.declare(cell := self.code.variable())
        if self.random.random() < 0.9:
            self.code.store(cell, self.constant(4))
        self.cells.append(cell)

    def define(self, dst, coroutine=False):
        parameters = ("a",) if coroutine else self.choose(*SIGNATURES)
        code = self.builder.function(f"f{self.code.at}", parameters, coroutine="generator" * coroutine)
        inner = _Function(self.random, code, self, coroutine)
        if coroutine:
            inner.loop(1, lambda: code.yield_(self.choose(code.temporary(0), *inner.places), inner.value(0)))
        if self.random.random() < 0.5:
            inner.block(self.choose(0, 0, 1, 2), 2)
        code.return_(inner.value(self.choose(0, 2)))
        self.code.create(dst, code, [self.constant(5)] * len(getattr(parameters, "optional", ())))

    def value(self, depth):
        code, slot = self.code, self.code.temporary(depth)
        if depth > 3 or self.random.random() < 0.5:
            return self.choose(*self.places, *map(self.constant, (0, 1, 2, 9)))
        deeper = depth + 1
        match self.choose(
            *["arithmetic"] * 4, "copy", "cell", "call", "call", "call", "total", "host", "choice"
        ):
            case "arithmetic":
                name = self.choose("add", "add", "add", "subtract", "remainder")
                code.call(slot, f"core.{name}", self.value(depth), self.value(deeper))
            case "copy":
                code.assign(slot, self.value(depth))
            case "cell":
                code.load(slot, self.choose(*self.cells))
            case "call":
                self.call(slot, depth)
            case "total":
                code.call(slot, "total", self.iterator(depth))
            case "host":
                code.call(slot, self.named(self.choose("poke", "peek", "tally")), self.value(depth))
            case "choice":
                code.assign(slot, self.value(depth))
                code.jump_if(self.condition(deeper), done := Label())
                code.assign(slot, self.value(depth))
                code.place(done)
        return slot

    def callee(self, depth):
        code, slot = self.code, self.code.temporary(depth)
        function = self.named(self.choose(*self.callable) if self.random.random() < 0.98 else "f")
        match self.choose("plain", "plain", "copy", "partial", "method", "built-in", "new", "either"):
            case "plain":
                return function
            case "copy":
                code.assign(slot, function)
            case "partial":
                code.call(slot, "partial", function, self.value(depth))
            case "method":
                code.call(slot, "partial", function, self.constant(1))
                code.call(slot, "attribute", slot, self.constant("second"))
            case "new" if self.level < 2:
                self.define(slot)
            case "either":
                code.assign(slot, self.callee(depth))
                code.jump_if(self.condition(depth + 1), done := Label())
                code.assign(slot, self.choose(self.constant(3), *[self.callee(depth)] * 5))
                code.place(done)
            case _:
                return self.builder.builtin("pick")
        return slot

    def call(self, dst, depth):
        code, callee = self.code, self.callee(depth)
        first = self.value(depth + 1)
        match self.choose(*["one"] * 4, "two", "keyword", "apply", "apply", "hand_on", "call_back", "many"):
            case "one":
                code.call(dst, callee, first)
            case "two":
                code.call(dst, callee, first, self.value(depth + 2))
            case "keyword":
                code.call(dst, callee, first, self.value(depth + 2), keywords=["b"])
            case "many":
                code.call(dst, callee, first, first, first, first, keywords=["other"])
            case name:
                code.call(dst, name, callee, first)

    def condition(self, depth):
        slot = self.code.temporary(depth)
        self.code.call(
            slot, self.choose("core.less", "core.equal"), self.value(depth + 2), self.value(depth + 3)
        )
        return slot

    def iterator(self, depth):
        code, slot = self.code, self.code.temporary(depth)
        kind = self.choose(*self.iterable)
        if kind == "shared":
            return self.named(kind)
        code.call(slot, self.named(kind), self.choose(self.constant(4), self.value(depth + 2)))
        return slot

    def loop(self, depth, inside=lambda: None):
        code, again, done, iterator = self.code, Label(), Label(), self.code.local()
        code.assign(iterator, self.iterator(0))
        code.place(again)
        code.next(self.choose(code.local(), *self.places), iterator, done)
        self.loops.append((again, done))
        inside()
        if self.random.random() < 0.3 and depth:
            self.loop(depth - 1, inside)
        self.block(max(depth - 1, 0), 2)
        self.loops.pop()
        code.jump(again)
        code.place(done)

    def block(self, depth, most=3):
        for _ in range(self.random.randint(1, most)):
            self.statement(depth)

    def statement(self, depth):
        code, scratch, shared = self.code, self.code.temporary(0), self.named("shared")
        simple = ["assign"] * 4 + ["print", "store", "call", "leave", "coroutine", "yield", "rare"]
        match self.choose(*simple, *["if", "if", "for", "for", "for", "try", "try"] * bool(depth)):
            case "print":
                code.call(scratch, "core.print", self.value(0))
            case "store":
                code.store(self.choose(*self.cells), self.value(0))
            case "call":
                self.call(self.choose(*self.places), 0)
            case "yield" if self.coroutine:
                code.yield_(self.choose(scratch, *self.places), self.value(0))
            case "leave" if self.loops:
                code.jump_if(
                    self.condition(0), self.choose(*self.loops[-1], *self.loops[-1], self.loops[0][1])
                )
            case "coroutine":
                self.use_coroutine(shared)
            case "rare":
                code.jump_unless(self.condition(0), done := Label())
                self.rarely()
                code.place(done)
            case "if":
                code.jump_if(self.condition(0), taken := Label())
                self.block(depth - 1)
                code.jump(done := Label())
                code.place(taken)
                self.block(depth - 1)
                code.place(done)
            case "for":
                self.loop(depth - 1)
            case "try":
                outer, caught, done = code.handler, Label(), Label()
                code.handler = (caught, scratch)
                self.block(depth - 1)
                code.handler = outer
                code.jump(done)
                code.place(caught)
                code.call(scratch, "core.print", self.choose(scratch, *self.places))
                code.place(done)
            case _:
                code.assign(self.choose(*self.places), self.value(0))

    def use_coroutine(self, coroutine):
        code, scratch = self.code, self.code.temporary(0)
        match self.choose("next", "next", "new", "new", "guvm.send", "throw_in", "guvm.result", "state_of"):
            case "next":
                code.next(self.choose(*self.places), coroutine, done := Label())
                code.call(scratch, "tally", scratch)
                code.place(done)
            case "new":
                code.call(
                    coroutine,
                    self.named(self.choose("gen", "gen2") if not self.level else "gen"),
                    self.value(0),
                )
            case "guvm.send" | "throw_in" as name:
                code.call(scratch, name, coroutine, self.constant(7))
            case name:
                code.call(scratch, name, coroutine)
                code.call(scratch, "core.print", scratch)

    def rarely(self):
        code = self.code
        match self.choose("throw", "throw", "return", "forget", "text", "define"):
            case "throw":
                code.throw(self.value(0))
            case "return" if self.level:
                code.return_(self.value(0))
            case "forget":
                code.call(code.temporary(0), "forget", self.constant("y"))
            case "define" if not self.level:
                self.callable, known = ["leaf"], self.callable
                self.define(self.named("g"))
                self.callable = known
            case _:
                code.assign(self.choose(*self.places), self.constant("text"))
