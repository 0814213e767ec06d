"""`typing`. Most scripts import it only for annotations, so loading it runs no script code."""

from __future__ import annotations

from guvm.plugin import Exports

from ...objects.attributes import LEFT_OUT_NAMES
from ...objects.costs import FREE
from ...objects.types import BYTES, STR
from . import classes  # noqa: F401 (it fills the table)
from .forms import TABLE, TypeVariable

LEFT_OUT_NAMES["typing"] = frozenset(
    """ByteString NoDefault ParamSpecArgs ParamSpecKwargs ReadOnly SupportsComplex TypeAliasType TypeIs
    clear_overloads get_overloads get_protocol_members get_type_hints is_protocol no_type_check_decorator
    reveal_type""".split()  # noqa: SIM905
)

TABLE.members |= {
    "TYPE_CHECKING": False,
    "Text": STR.value,
    "AnyStr": TypeVariable("AnyStr", (BYTES.value, STR.value), None, False, False),
}

for _name in ("final", "no_type_check", "override"):
    _unchanged = TABLE.function(FREE, _name, calls=False)(lambda handle, target, /: target)
TABLE.function(FREE, "dataclass_transform", calls=False)(lambda handle, /, **options: _unchanged)
TABLE.function(FREE, "cast", calls=False)(lambda handle, typ, val: val)
TABLE.function(FREE, "assert_type", calls=False)(lambda handle, val, typ, /: val)

_OVERLOADED = TABLE.script("""
def overloaded(*arguments, **keywords):
    raise NotImplementedError("an overload cannot be called: define the function again, without @overload")
""")
TABLE.function(FREE, "overload", calls=False)(lambda handle, func: _OVERLOADED)

TABLE.script(
    """
def assert_never(arg, /):
    text = repr(arg)
    raise AssertionError(f"Expected code to be unreachable, but got: {text[:100]}{'...' * (len(text) > 100)}")
""",
    visible=True,
)


def exports() -> Exports:
    return TABLE.exports()
