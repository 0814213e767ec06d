"""The general route from `load_func` to a call. Compilers' usual output needs none of it."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Builtin, Failure, FastPath, Function, Handle, builtin

from .values import REFERENCE, Bare


@builtin(hidden=True, takes=[Function, int, object])
def bare(maker: Function, frees: int, closure: Any) -> Bare:
    return Bare(maker, max(frees, 0), closure)


@builtin(handle=True, hidden=True, takes=[object, int])
def maker(handle: Handle, function: Any, count: int) -> Function:
    if type(function) is not Bare:
        found = "a closure" if type(function) in (Function, Builtin) else handle.kind(function)
        raise Failure(f"alloc_closure takes a function from load_func, not {found}", "type")
    if count != function.frees:
        raise Failure(f"reference count mismatch ({count} instead of {function.frees})")
    return function.maker


@builtin(handle=True, hidden=True, fast=[FastPath(REFERENCE.types, "a", *REFERENCE.types)])
def captured(handle: Handle, value: Any) -> Any:
    if type(value) not in REFERENCE.types:
        raise Failure(f"expected a reference, not {handle.kind(value)}", "type")
    return value


@builtin(hidden=True, fast=[FastPath((kind,), "a", kind) for kind in (Function, Builtin)])
def callee(value: Any) -> Any:
    if type(value) is not Bare:
        return value
    if value.frees:
        raise Failure("a function with free variables needs alloc_closure before it is called")
    return value.closure


BUILTINS = [bare, maker, captured, callee]
