"""What the host may ask of a worker. Nearly all of it is a member of the worker's own `Context`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..host.tools import running

#: Each takes the worker, and then the request's arguments.
OPERATIONS: dict[str, Callable[..., Any]] = {}


def _operation(function: Callable[..., Any]) -> Callable[..., Any]:
    OPERATIONS[function.__name__] = function
    return function


@_operation
def assemble(worker: Any, *arguments: Any) -> Any:
    return worker.assemble(*arguments)


@_operation
def open(worker: Any, globals: dict[str, Any] | None, settings: dict[str, Any]) -> None:
    worker.forget()
    worker.context = worker.machine.context(globals, **settings)


@_operation
def restore(worker: Any, snapshot: bytes, settings: dict[str, Any]) -> None:
    worker.forget()
    worker.context = worker.machine.restore(snapshot, **settings)


@_operation
def run_once(worker: Any, program: Any, globals: dict[str, Any] | None, settings: dict[str, Any]) -> Any:
    if settings or worker.is_large():
        open(worker, globals, settings)
        return run(worker, program)
    worker.forget()
    program = worker.compiled(program)
    worker.loaded()
    return worker.machine.run(program, globals)


@_operation
def run(worker: Any, program: Any) -> Any:
    program = worker.compiled(program)
    worker.loaded()
    return worker.context.run(program)


@_operation
def start(worker: Any, program: Any, name: str = "") -> None:
    worker.context.start(worker.machine.compile(program, name) if name else worker.compiled(program))


@_operation
def member(worker: Any, name: str, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    return getattr(worker.context, name)(*arguments, **keywords)


@_operation
def call(worker: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    worker.loaded()
    return worker.context.call(*arguments, **keywords)


@_operation
def waiting(worker: Any) -> Any:
    return worker.context.waiting


@_operation
def mapping(worker: Any, name: str, method: str, arguments: tuple[Any, ...]) -> Any:
    """For `globals` and `files`."""
    found = getattr(worker.context, name)
    return list(found) if method == "keys" else getattr(found, method)(*arguments)


@_operation
def tool(worker: Any, name: str, arguments: tuple[Any, ...]) -> Any:
    return getattr(running, name)(worker.context, *arguments)


@_operation
def run_async(worker: Any, program: Any) -> Any:
    from . import loop

    program = worker.compiled(program)
    worker.loaded(always=True)
    return loop.run(worker.context.run_async(program), worker.idle)


@_operation
def call_async(worker: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    from . import loop

    worker.loaded(always=True)
    return loop.run(worker.context.call_async(*arguments, **keywords), worker.idle)
