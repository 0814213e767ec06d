"""Whole Python programs, from text to result, beside CPython and Monty on the same source."""

from contextlib import ExitStack, redirect_stdout
from functools import partial
from io import StringIO
from pathlib import Path
from statistics import geometric_mean

import guvm

from .peers import LIMITS, ratio
from .timing import compare, repeated, table

FOLDER = Path(__file__).parent / "sources" / "python"


def on_cpython(source):
    with redirect_stdout(StringIO()) as out:
        exec(source, {"__name__": "__main__"})
    return out.getvalue()


def on_guvm(source):
    guvm.assemble("python", limits=LIMITS).context(stdout=(out := StringIO())).run(source)
    return out.getvalue()


def on_monty(pool, source):
    pieces = []
    with pool.checkout() as session:
        session.feed_run(source, print_callback=lambda *piece: pieces.append(piece[-1]))
    return "".join(pieces)


def measure(source, pool):
    """guvm's time and Monty's over CPython's; `None` if Monty cannot run the program."""
    expected = on_cpython(source)
    runners = {"CPython": on_cpython, "guvm": on_guvm}
    try:
        if on_monty(pool, source) == expected:
            runners["Monty"] = partial(on_monty, pool)
    except Exception as error:
        print(f"<!-- Monty fails: {str(error).splitlines()[-1][:100]} -->")
    timed = compare(
        {name: repeated(partial(run, source), expected) for name, run in runners.items()}, rounds=5
    )
    return timed["guvm"][1], timed.get("Monty", (None, None))[1]


def report():
    from pydantic_monty import Monty

    with ExitStack() as stack:
        pool = stack.enter_context(Monty())
        results = {path.stem: measure(path.read_text(), pool) for path in sorted(FOLDER.glob("*.py"))}
    rows = [[name.replace("_", " "), *map(ratio, found)] for name, found in results.items()]
    mean = geometric_mean(ours for ours, _ in results.values())
    return table(["Program", "guvm", "pydantic-monty"], [*rows, ["Geometric mean", ratio(mean), ""]])
