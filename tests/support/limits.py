"""Running scripts against their limits."""

import tracemalloc

import pytest

import guvm

COUNT = "i = 0; while (i < 2500) { i = i + 1; } return i;"


def assemble(engine, name="mitscript", functions=None, **limits):
    plugins = ["list", "text", "decimal"] if name == "mitscript" else []
    return guvm.assemble(
        name, plugins=plugins, engine=engine, functions=functions, limits=guvm.Limits(**limits)
    )


def limit_of(function, *arguments):
    with pytest.raises(guvm.LimitError) as stopped:
        function(*arguments)
    return stopped.value.limit


def peak_of(function, *arguments):
    tracemalloc.start()
    try:
        return function(*arguments), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
