"""A host's everyday work: short Python scripts on its own data, beside what it would use instead."""

import json
import os
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

import guvm

from .peers import LIMITS
from .timing import comparisons, repeated

RULE = 't["priority"] >= {} and t["queue"] == "billing" and t["author"]["plan"] == "team"'

SHORT = """
def shipping(weights, express=False):
    heavy = [weight for weight in weights if weight > 2]
    cost = 4.5 + 0.8 * sum(heavy) + 0.1 * len(weights)
    return round(cost * 2 if express else cost, 2)

labels = []
for name, weights in {"a": [1, 2, 3], "b": [], "c": [5, 8]}.items():
    labels.append(f"{name.upper()}: {shipping(weights, express=len(weights) > 2)}")
result = "; ".join(labels)
"""


def ticket(number):
    comments = [{"by": f"agent{n}", "minutes": 5 * n, "public": n % 2 == 0} for n in range(4)]
    author = {"name": f"user{number}", "plan": "team", "seats": 12}
    return {"id": number, "queue": "billing", "priority": 10**9, "author": author, "comments": comments}


def beside_lupa(machine, one, many):
    from lupa.lua54 import LuaRuntime

    context, lua = machine.context(), LuaRuntime()
    context.run(f"def rule(t): return {RULE.format(3)}\ndef last(all): return rule(all[-1])")
    lua.execute(f"function rule(t) return {RULE.format(3)} end function last(all) return rule(all[#all]) end")
    for work, name, data in (("A rule on one record", "rule", one), ("10,000 records in", "last", many)):
        function = lua.globals()[name]
        theirs = repeated(lambda f=function, data=data: f(lua.table_from(data, recursive=True)), True)
        yield work, "lupa", theirs, repeated(lambda name=name, data=data: context.call(name, data), True)


def beside_simpleeval(machine, one):
    import simpleeval

    names, bounds = {"t": one}, count()
    evaluator, program = simpleeval.SimpleEval(names=names), machine.compile(RULE.format(3))
    parsed = evaluator.parse(RULE.format(3))
    yield (
        "A compiled rule in a fresh context",
        "simpleeval",
        repeated(lambda: evaluator.eval("", parsed), True),
        repeated(lambda: machine.run(program, names), True),
    )
    yield (
        "A new rule from text",
        "simpleeval",
        repeated(lambda: simpleeval.simple_eval(RULE.format(next(bounds)), names=names), True),
        repeated(lambda: machine.run(RULE.format(next(bounds)), names), True),
    )


def beside_python(machine, many):
    def on_cpython():
        exec(SHORT, variables := {})
        return variables["result"]

    expected = on_cpython()
    ours = repeated(lambda: machine.context().run(SHORT + "result"), expected)
    yield "A ten-line program, run once", "CPython's `exec`", repeated(on_cpython, expected), ours
    context = machine.context({"all": many})
    yield (
        "Saving and restoring 10,000 records",
        "`json`",
        repeated(lambda: len(json.loads(json.dumps(many))), len(many)),
        repeated(lambda: machine.restore(context.snapshot()).run("len(all)"), len(many)),
    )


def start_up():
    with tempfile.TemporaryDirectory() as folder:
        # An installed package has its bytecode cached.
        environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}

        def command(*arguments):
            def once():
                return subprocess.run([sys.executable, *arguments], capture_output=True, env=environment)

            return repeated(lambda: once().stdout.strip(), b"2")

        imports = command("-c", "import attrs, pluggy, importlib.metadata; print(2)")
        for language, name in (("Python", "one.py"), ("MITScript", "one.mit")):
            (script := Path(folder, name)).write_text("print(1 + 1);")
            peer = "importing attrs, pluggy and importlib.metadata"
            yield f"`guvm run` on one line of {language}", peer, imports, command("-m", "guvm", "run", script)


def report():
    machine, many = guvm.assemble("python", limits=LIMITS), [ticket(number) for number in range(10_000)]
    groups = (
        beside_lupa(machine, many[0], many),
        beside_simpleeval(machine, many[0]),
        beside_python(machine, many),
    )
    return comparisons([*groups, start_up()])
