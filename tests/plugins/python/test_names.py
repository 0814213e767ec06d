"""Each public name that CPython has is offered; or the manual lists it as left out, and so does the error."""

import builtins
import re
from importlib import import_module

import pytest

import guvm
from guvm_python.modules import MODULES
from tests.support import ROOT

from .oracle import MACHINE

MANUAL = (ROOT / "docs" / "machines" / "python.md").read_text(encoding="utf-8")
LEFT_OUT = MANUAL.partition("## What is left out")[2].partition("\n## ")[0]

#: By the name of its row in the manual: a value of each type that has attributes of its own.
SAMPLES = {
    **{
        name: f"{name}()"
        for name in [
            "bool",
            "int",
            "float",
            "str",
            "bytes",
            "list",
            "tuple",
            "dict",
            "set",
            "frozenset",
            "property",
        ]
    },
    **{"range": "range(1)", "slice": "slice(1)", "type": "type", "generator": "(x for x in ())"},
    **{f"dict_{view}": f"{{}}.{view}()" for view in ("keys", "values", "items")},
    **{
        name: f"{name}()"
        for name in ("BaseException", "OSError", "ImportError", "StopIteration", "SyntaxError")
    },
    **{
        name: f"collections.{name}()"
        for name in ("deque", "defaultdict", "Counter", "OrderedDict", "ChainMap")
    },
    "namedtuple": "collections.namedtuple('P', 'x')(1)",
    **{name: f"datetime.{name}.min" for name in ("date", "time", "datetime", "timedelta", "timezone")},
    **{"Decimal": "decimal.Decimal(1)", "Context": "decimal.Context()", "Field": "dataclasses.field()"},
    **{"Pattern": "re.compile('')", "Match": "re.match('', '')", "Template": "string.Template('')"},
    **{
        "partial": "functools.partial(len)",
        "Random": "random.Random(1)",
        "JSONEncoder": "json.JSONEncoder()",
    },
}


def documented(owner):
    """The names in the owner's row of the manual."""
    row = re.search(rf"^\| `{re.escape(owner)}` \|(.*)", LEFT_OUT, re.MULTILINE)
    return set(re.findall(r"\w+", row[1] if row else ""))


def check(owner, names, setup, read):
    context = MACHINE.context()
    context.run(setup)
    listed, unlisted, unexplained = documented(owner), [], []
    for name in names:
        try:
            context.run(f"{read}{name}\npass")
        except guvm.ScriptError as error:
            unlisted += [name] * (name not in listed)
            unexplained += [name] * ("guvm leaves out" not in error.message)
        else:
            assert name not in listed, f"{owner}.{name} is offered"
    assert (unlisted, unexplained) == ([], [])


def public(names):
    return [name for name in names if not name.startswith("_")]


def test_built_ins():
    check("builtins", [name for name in public(vars(builtins)) if name.isidentifier()], "", "")


@pytest.mark.parametrize("name", [each.name for each in MODULES if not re.match(r"_|asyncio", each.name)])
def test_module(name):
    module = import_module(name)
    names = getattr(module, "__all__", None) or [each for each in dir(module) if each.islower()]
    check(name, public(names), f"import {name} as module", "module.")


@pytest.mark.parametrize("name", SAMPLES)
def test_type(name):
    module = SAMPLES[name].partition(".")[0] if re.match(r"\w+\.", SAMPLES[name]) else "math"
    exec(f"import {module}\nsample = {SAMPLES[name]}", variables := {})
    names = [each for each in public(dir(variables["sample"])) if hasattr(variables["sample"], each)]
    check(name, names, f"import {module}\nsample = {SAMPLES[name]}", "sample.")
