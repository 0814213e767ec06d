"""Random programs that mostly keep running: verified core code with any jumps, and MITScript."""

from attrs import evolve, fields

from guvm.core.instructions import (
    Assign,
    Call,
    ConditionalJump,
    Constant,
    CreateFunction,
    FunctionHeader,
    Global,
    Handler,
    Jump,
    Local,
    Return,
    Scoped,
)
from guvm.core.program import BuiltinId, Program
from guvm.core.signature import Signature
from guvm.core.source import Source

NUMBERS = [0, 1, 2, 3, 7, -1, 2**30 - 1, 2**30, -(2**31), 2**255, 2**256]
OTHERS = [None, True, False, "", "a", "12", "x" * 300]
ARITHMETIC = ["add", "add", "subtract", "multiply", "divide", "remainder"]
TESTS = ["less", "less_equal", "greater", "greater_equal", "equal"]
UNUSUAL = {"print": 1, "negate": 1, "not": 1, "and": 2, "or": 2, "record": 0, "get": 2, "set": 3, "len": 1}
CONSTANTS = [*NUMBERS, *OTHERS, *(BuiltinId(f"core.{name}") for name in [*ARITHMETIC, *TESTS, *UNUSUAL])]
GLOBALS = ["a", "b", "c", "f", "r"]
DATA, TEMPORARIES = 4, 3


def named(name):
    return Constant(CONSTANTS.index(BuiltinId(f"core.{name}")))


def core_program(random):
    """Each function is made by an earlier one and sees its scopes. Jumps go anywhere within a function."""
    count = random.randint(1, 4)
    parents = [None, *(random.randrange(index) for index in range(1, count))]
    arities = [0, *(random.choice([1, 1, 1, 2]) for _ in range(1, count))]
    chains = []
    for parent in parents:
        chains.append([random.randint(0, 2), *([] if parent is None else chains[parent])])
    bodies = [
        _Body(random, index, arities[index], chains[index], [i for i, p in enumerate(parents) if p == index])
        for index in range(count)
    ]
    headers = [sum(len(body.code) for body in bodies[:index]) for index in range(count)]
    instructions = []
    for header, body in zip(headers, bodies, strict=True):
        for item in body.code:
            if isinstance(item, tuple) and item[0] == "create":
                item = CreateFunction(item[1], headers[item[2]])
            elif isinstance(item, tuple):
                anywhere = random.random() < 0.1
                target = header + (
                    random.randrange(len(body.code)) if anywhere else random.choice(body.starts)
                )
                item = Jump(target) if item[1] is None else ConditionalJump(item[1], target)
            instructions.append(item)
    return with_instructions(instructions)


def with_instructions(instructions):
    """Instruction n is on line n + 1, so that an error's position names it."""
    source = Source("\n" * len(instructions))
    return Program("core", source, instructions, range(len(instructions)), CONSTANTS, GLOBALS)


class _Body:
    def __init__(self, random, index, arity, chain, children):
        self.random = random
        self.places = [*map(Local, range(DATA)), *map(Local, range(DATA)), *map(Global, range(3))]
        self.places += [Scoped(up, slot) for up, size in enumerate(chain) for slot in range(size)]
        self.code = [FunctionHeader(arity, DATA + TEMPORARIES, chain[0])]
        fresh = [*map(Local, range(arity, DATA)), *(Scoped(0, slot) for slot in range(chain[0]))]
        for place in fresh + ([] if index else list(map(Global, range(3)))):
            if random.random() < 0.97:
                self.code.append(Assign(self.number(), place))
        if not index:
            self.code += [Call(Global(4), named("record"), ()), Assign(named("print"), Global(3))]
        self.code += [("create", Global(3), child) for child in children]
        self.starts = []
        for _ in range(random.randint(2, 14)):
            self.starts.append(len(self.code))
            self.statement(children)
        self.starts.append(len(self.code))
        self.code.append(Return(self.operand()))

    def number(self):
        return Constant(self.random.randrange(5 if self.random.random() < 0.8 else len(NUMBERS)))

    def operand(self):
        roll = self.random.random()
        if roll < 0.02:
            return Constant(self.random.randrange(len(CONSTANTS)))
        return self.number() if roll < 0.35 else self.random.choice(self.places)

    def expression(self, depth):
        random = self.random
        if depth == TEMPORARIES or random.random() < 0.5:
            return self.operand()
        slot = Local(DATA + depth)
        if random.random() < 0.3:
            self.code.append(Assign(self.operand(), slot))
        else:
            self.apply(slot, random.choice(ARITHMETIC), depth)
        if random.random() < 0.15:  # a store between a temporary's making and its use
            self.code.append(Assign(self.operand(), random.choice(self.places)))
        return slot

    def apply(self, dst, name, depth=0):
        operands = (
            self.expression(min(depth + 1, TEMPORARIES)),
            self.expression(min(depth + 2, TEMPORARIES)),
        )
        self.code.append(Call(dst, named(name), operands))

    def statement(self, children):
        random, roll, scratch = self.random, self.random.random(), Local(DATA)
        dst = random.choice(self.places)
        if roll < 0.3:
            self.apply(dst, random.choice(ARITHMETIC))
        elif roll < 0.55:
            self.apply(scratch, random.choice(TESTS))
            self.code.append(("jump", scratch))
        elif roll < 0.62:
            self.code.append(("jump", None if roll < 0.59 else self.operand()))
        elif roll < 0.7:
            self.code.append(Assign(self.expression(0), dst))
        elif roll < 0.8:
            self.code.append(Call(random.choice([dst, scratch]), Global(3), (self.expression(1),)))
        elif roll < 0.85:
            self.code.append(Call(scratch, named("print"), (self.expression(0),)))
        elif roll < 0.9:
            self.code.append(Call(scratch, named("set"), (Global(4), self.operand(), self.expression(0))))
        elif roll < 0.92:
            self.code.append(Call(dst, named("get"), (Global(4), self.operand())))
        elif roll < 0.94:
            name = random.choice(list(UNUSUAL))
            self.code.append(Call(dst, named(name), tuple(self.operand() for _ in range(UNUSUAL[name]))))
        elif roll < 0.97 and children:
            self.code.append(("create", Global(3), random.choice(children)))
        else:
            self.code.append(Return(self.expression(0)))


class MITScript:
    """Names keep their types, mostly: i, j, k are integers, s text, r a record, f a function, x anything."""

    def __init__(self, random):
        self.random = random

    def program(self):
        start = 'i = 1; j = 2; k = 3; s = "s"; r = {a: 1; b: 2;}; x = None; f = fun(i) { return i; };'
        start += f"g = {self.small()}; r.g = {self.small()};"
        return f'{start}\n{self.block(3, 8)}print(s + i + " " + j + " " + k + x + r);'

    def pick(self, *choices):
        choice = self.random.choice(choices)
        return choice() if callable(choice) else choice

    def integer(self, depth=2):
        if self.random.random() < 0.01:
            return self.anything(0)
        if not depth or self.random.random() < 0.3:
            edge = self.pick(
                "2147483647", "(-2147483648)", "1073741823", "1073741824", "65536", "(-1)", "(-7)", "0"
            )
            return self.pick(*"iijjk1235", "r.a", edge)
        deeper = depth - 1
        return self.pick(
            *[lambda: f"({self.integer(deeper)} {self.pick(*'++--*')} {self.integer(deeper)})"] * 5,
            lambda: f"({self.integer(deeper)} / {self.pick('2', '(-3)', '(-1)', '7', '7', self.integer(0))})",
            lambda: f"(-{self.integer(deeper)})",
            lambda: f"f({self.integer(deeper)})",
            lambda: f"{self.pick('g', 'r.g')}({self.integer(deeper)}, {self.integer(deeper)})",
        )

    def boolean(self, depth=2):
        def comparison():
            return f"({self.integer(1)} {self.pick('<', '<=', '>', '>=', '==')} {self.integer(1)})"

        if not depth:
            return comparison()
        return self.pick(
            comparison,
            comparison,
            lambda: f"({self.anything(1)} == {self.anything(1)})",
            lambda: f"(!{self.boolean(depth - 1)})",
            lambda: f"({self.boolean(depth - 1)} {self.pick('&', '|')} {self.boolean(depth - 1)})",
        )

    def anything(self, depth=2):
        plain = ("x", "x", "None", "true", "s", '"7"', "r", "f", "r.b", "r.c", "r[i]", "r[s]", "print")
        if not depth:
            return self.pick(*plain)
        return self.pick(
            *plain,
            *[lambda: self.integer(1)] * 4,
            lambda: self.boolean(0),
            lambda: f"(s + {self.anything(0)})",
        )

    def block(self, depth, most=4):
        return "".join(self.statement(depth) + "\n" for _ in range(self.random.randint(1, most)))

    def small(self):
        """A function that is worth inlining, and may ignore or change its arguments."""
        a, b = (self.pick("p", "q", "i", "r.a", "1", "p * q", "-q", "f(p)", "j + j", "k") for _ in range(2))
        before = self.pick(
            "", "", "p = q + 1;", "t = q;", f"if (p < q) {{ return {b}; }}", "global k; k = p;"
        )
        return f"fun(p, q) {{ {before} return {a}; }}"

    def function(self, depth):
        declared = "".join(f"global {name}; " for name in "jksx" if self.random.random() < 0.4)
        own = 'j = i; k = 4; s = "t"; x = i;'
        return f"fun(i) {{ {declared}{own}\n{self.block(depth)}return {self.integer()}; }}"

    def statement(self, depth):
        simple = (
            *[lambda: f"{self.pick(*'ijk', 'r.a')} = {self.integer()};"] * 4,
            lambda: f"x = {self.anything()};",
            lambda: f"x = {{a: {self.integer(1)}; b: x; a: {self.anything(0)};}};",
            lambda: f's = {self.pick("s", "s", self.integer(0))} + {self.pick("s", "i", "i")} + "";',
            lambda: f"{self.pick('r.b', 'r.c', 'r[i]', 'r[s]')} = {self.integer(1)};",
            lambda: f"print({self.anything()});",
            lambda: f"if ({self.boolean(0)}) {{ r.g = {self.pick('g', self.small)}; }}",
        )
        if not depth:
            return self.pick(*simple)
        counter = f"n{depth}"
        return self.pick(
            *simple,
            lambda: f"if ({self.boolean()}) {{ {self.block(depth - 1)} }}",
            lambda: f"if ({self.boolean()}) {{ {self.block(depth - 1)} }} else {{ {self.block(depth - 1)} }}",
            lambda: f"if ({self.boolean(0)} & {self.boolean(0)}) {{ return {self.integer(1)}; }}",
            *[
                lambda: (
                    f"{counter} = 0; while ({counter} < {self.pick('3', '6', '6', 'j')}) "
                    f"{{ {self.block(depth - 1)} {counter} = {counter} + 1; }}"
                )
            ]
            * 4,
            lambda: f"r.f = {self.function(depth - 1)}; i = r.f({self.integer(0)});",
            lambda: f"f = {self.function(depth - 1)};" if depth == 3 else "j = j + 1;",
        )


def mutate(instructions, random):
    """Change one instruction, keeping the type of each field."""
    pc = random.randrange(len(instructions))
    roll, number = random.random(), random.choice([-1, 0, 1, 2, 3, 7, pc, len(instructions), 2**40])
    if roll < 0.3:
        instructions[pc] = random.choice(instructions)
        return
    name = random.choice(fields(type(instructions[pc]))).name
    old = getattr(instructions[pc], name)
    address = random.choice(
        [Local(number), Global(number), Constant(number), Scoped(number, 0), Scoped(0, number)]
    )
    items = {"captured": number, "keywords": "b", "handlers": Handler(pc + 1, number, pc + 2, Local(0))}
    if type(old) is tuple:
        new = (*old[1:], items.get(name, address))[: random.randint(0, 3)]
    elif name in ("signature", "coroutine"):
        new = Signature(("a",)) if name == "signature" else "" if old else "generator"
    else:
        new = number if type(old) is int else address
    instructions[pc] = evolve(instructions[pc], **{name: new})
