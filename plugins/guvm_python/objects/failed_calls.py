"""CPython's words for a call whose arguments do not fit."""

from __future__ import annotations

from guvm.plugin import Builtin, FailedCall, Function

from .model import METHOD


def word_failed_call(call: FailedCall) -> str:
    renamed = _renamed(call.callee) if type(call.callee) is Function else None
    return f"{renamed[:200] if type(renamed) is str else call.name}() {_problem(call)}"


def _problem(call: FailedCall) -> str:
    names = [repr(name[:200]) for name in call.names]
    if call.problem == "repeated":
        return f"got multiple values for argument {names[0]}"
    if call.problem == "positional_only":
        return f"got some positional-only arguments passed as keyword arguments: {names[0]}"
    if call.problem == "unknown":
        return (
            f"got an unexpected keyword argument {names[0]}"
            if call.signature
            else "takes no keyword arguments"
        )
    if call.problem == "missing":
        sort = (
            "positional" if call.signature and call.names[0] in call.signature.positional else "keyword-only"
        )
        listed = " and ".join(names) if len(names) <= 2 else f"{', '.join(names[:-1])}, and {names[-1]}"
        return f"missing {_counted(len(names), f'required {sort}')}: {listed}"
    return _wrong_count(call)


def _wrong_count(call: FailedCall) -> str:
    # A built-in method does not count the value that it was found on, though a script's method does.
    own = type(call.callee) is Builtin and call.callee.tag is METHOD
    given, least, most = call.given - own, call.least - own, call.most - own
    if given < 0:
        return "is an unbound method, and needs an argument"
    if call.signature is None:
        takes = ("no arguments", "exactly one argument")[most] if most < 2 else f"exactly {most} arguments"
        return f"takes {takes} ({given} given)"
    takes = _counted(most, "positional") if least == most else f"from {least} to {most} positional arguments"
    return f"takes {takes} but {given} {'was' if given == 1 else 'were'} given"


def _counted(count: int, sort: str) -> str:
    return f"{count} {sort} argument{'' if count == 1 else 's'}"


def _renamed(function: Function) -> object:
    """Its `__qualname__`, if that was set. A constructor has that of the `__init__` that it stands for."""
    init = next(iter(getattr(function, "values", ())), None)
    if type(init) is Function and getattr(init, "attributes", {}).get("<constructor>") is function:
        function = init
    return getattr(function, "attributes", {}).get("__qualname__")
