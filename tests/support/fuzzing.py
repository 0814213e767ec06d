"""What the seeded fuzz tests and the coverage-guided run both check."""

import pickle
import re
from functools import cache
from io import StringIO

from attrs import evolve

import guvm
from guvm.core import instructions as core
from guvm.core.program import BuiltinId
from guvm.core.source import Source
from guvm.engines import reference
from guvm.engines.compiled.driver import execute_eagerly
from guvm.host.tools.running import advance
from tests.support import EXAMPLES, PROGRAMS

MACHINES = ("core", "mitscript", "mitbc", "closure", "minila", "minila-vm", "stack", "tiny")
CONFIGURATION = (EXAMPLES / "pricing/guvm.toml").read_text().replace('money = "money.py"', "") + (
    '[machines.rules]\nsyntax = "mitscript"\ndomains = ["list.*"]\nextensions = [".rules"]\n'
)


@cache
def machine(name):
    plugins = ["decimal", "list", "text"] if name == "mitscript" else []
    return guvm.assemble(name, plugins=plugins, limits=guvm.Limits(fuel=200, depth=20, output=10_000))


@cache
def samples(name):
    return [path.read_text(encoding="utf-8") for path in sorted((PROGRAMS / name).rglob("*.*"))]


def check_source(name, source):
    """The source is refused with its place, or it ends in the same way on both engines. True if it ran."""
    try:
        program = machine(name).compile(source)
    except guvm.SourceError as error:
        check_position(error, source)
        return False
    check_run(machine(name), program)
    return True


def check_position(error, content):
    """The error is one line, and points into the text that it is about."""
    ends = r"[\n\r]" if isinstance(content, str) else rb"[\n\r]"
    assert 1 <= error.line <= len(re.findall(ends, content)) + 1
    assert 1 <= error.column <= len(content) + 1
    assert error.message and f":{error.line}:{error.column}: " in str(error) and "\n" not in str(error)


def check_run(assembled, program):
    endings = []
    for execute in (reference.execute, execute_eagerly):
        stdout, problem = StringIO(), None
        context = evolve(assembled, execute=execute).context(stdout=stdout, stdin="12\n")
        context.start(program)
        try:
            advance(context)
        except (guvm.ScriptError, guvm.LimitError) as error:
            problem = str(error)
        endings.append((stdout.getvalue(), problem, context.fuel_used))
    assert endings[0] == endings[1]


def check_configuration(path, content):
    """The file is refused with its place, or it gives a machine that pickles as itself. True if it did."""
    path.write_bytes(content)
    try:
        assembled = guvm.assemble_from(path)
    except guvm.ConfigError as error:
        check_position(error, content)
        return False
    copy = pickle.loads(pickle.dumps(assembled))
    assert (copy.name, copy.limits) == (assembled.name, assembled.limits)
    assert list(copy.context().globals) == list(assembled.context().globals)
    return True


_CONSTANTS = [None, True, 1, "a", *(BuiltinId(f"core.{name}") for name in ("add", "less", "record", "set"))]


def check_instructions(data):
    """Any bytes as core instructions. Whatever the verifier passes must reach no undefined case."""
    stream = iter(data)

    def number(count):
        byte = next(stream, 0)
        return byte % count if byte < 250 else byte - 253  # now and then out of range

    def address():
        kind = number(4) % 4
        if kind == 3:
            return core.Scoped(number(2), number(2))
        return (core.Local, core.Constant, core.Global)[kind](number((3, len(_CONSTANTS), 2)[kind]))

    makers = [
        lambda: core.Assign(address(), address()),
        lambda: core.Call(address(), address(), tuple(address() for _ in range(number(4)))),
        lambda: core.ConditionalJump(address(), number(len(code) + 4)),
        lambda: core.Jump(number(len(code) + 4)),
        lambda: core.CreateFunction(address(), number(len(code) + 8)),
        lambda: core.Return(address()),
        lambda: core.FunctionHeader(number(3), 3 - number(2), 2 - number(2)),
    ]
    code = [core.FunctionHeader(0, 3, 2)]
    for byte in stream:
        code.append(makers[byte % len(makers)]())
    code.append(core.Return(core.Local(0)))
    try:
        program = guvm.Program("core", Source(""), code, (), _CONSTANTS, ["a", "b"])
    except guvm.SourceError:
        return False
    check_run(machine("core"), program)
    return True
