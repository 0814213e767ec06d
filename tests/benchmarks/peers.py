"""Each runtime beside the others, on every workload."""

from contextlib import ExitStack
from functools import partial

import guvm

from .timing import checked, compare, table
from .workloads import COMMON, WORKLOADS

LIMITS = guvm.Limits(fuel=10**12, seconds=3600, memory="256MB")
WARM_UP = 600  # rounds, so that all of a workload is compiled before it is timed


def host_add(a, b):
    return a + b


# Each loads a workload, and returns a function that gives the script's function of some name.


def in_python(workload, _):
    namespace = {"host_add": host_add}
    exec(workload.python + COMMON.python, namespace)
    return namespace.get


def in_guvm(language, engine, workload, _):
    context = guvm.assemble(
        language, functions={"host_add": host_add}, limits=LIMITS, engine=engine
    ).context()
    context.run(getattr(workload, language) + getattr(COMMON, language))
    return lambda name: partial(context.call, name)


def in_lua(workload, _):
    from lupa.lua54 import LuaRuntime

    lua = LuaRuntime()
    lua.globals().host_add = host_add
    lua.execute(workload.lua + COMMON.lua)
    return lambda name: lua.globals()[name]


def in_quickjs(workload, _):
    import quickjs

    context = quickjs.Context()
    context.add_callable("host_add", host_add)
    context.eval(workload.javascript + COMMON.javascript)
    return context.get


def in_monty(workload, stack):
    from pydantic_monty import Monty

    session = stack.enter_context(stack.enter_context(Monty()).checkout(limits={"max_suspensions": 10**9}))
    feed = partial(session.feed_run, external_lookup={"host_add": host_add})
    feed(workload.python + COMMON.python)
    return lambda name: lambda *arguments: feed(f"{name}({', '.join(map(str, arguments))})")


def in_asteval(workload, _):
    from asteval import Interpreter

    interpreter = Interpreter(user_symbols={"host_add": host_add}, use_numpy=False)
    interpreter(workload.python + COMMON.python, raise_errors=True)
    return interpreter.symtable.get


RUNTIMES = {
    "plain Python": in_python,
    "guvm": partial(in_guvm, "python", "compiled"),
    "guvm, MITScript": partial(in_guvm, "mitscript", "compiled"),
    "guvm, reference engine": partial(in_guvm, "python", "reference"),
    "Lua 5.4 (lupa)": in_lua,
    "quickjs": in_quickjs,
    "pydantic-monty": in_monty,
    "asteval": in_asteval,
}


def calls_of(add):
    def work(count):
        for _ in range(count):
            result = add(20, 22)
        return result

    return checked(work, 42)


def measure():
    """By workload, then runtime: the time over plain Python's, or None where the runtime cannot do it."""
    results = {}
    for workload in [*WORKLOADS, COMMON]:
        with ExitStack() as stack:
            contenders = {}
            for name, load in RUNTIMES.items():
                lookup = load(workload, stack)
                if workload is COMMON:
                    work = calls_of(lookup("add"))
                else:
                    work = checked(lookup("main"), in_python(workload, stack)("main")(1))
                try:
                    work(WARM_UP if name in ("guvm", "guvm, MITScript") else 1)
                except Exception as error:
                    if name.startswith("guvm"):
                        raise
                    print(f"<!-- {name} fails {workload.name}: {str(error).splitlines()[0][:100]} -->")
                else:
                    contenders[name] = work
            timed = compare(contenders)
        results[workload.name] = {name: timed[name][1] if name in timed else None for name in RUNTIMES}
    return results


def ratio(value):
    return "fails" if value is None else f"{value:,.0f}x" if value >= 10 else f"{value:.2f}x"


def report(results):
    names = list(RUNTIMES)[1:]
    return table(
        ["Work", *names], [[work, *(ratio(row[name]) for name in names)] for work, row in results.items()]
    )
