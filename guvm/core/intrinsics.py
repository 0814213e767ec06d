"""The domains and hidden built-ins of the core's own values. Every machine has them, under `guvm.`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from . import files
from .builtins import Builtin, Builtins, FastPath, builtin
from .context import Coroutine
from .domains import Domain
from .errors import Failure, Location
from .places import Place
from .tasks import Task
from .values import Bound, Cell, Namespace, Trace


def _fill_cell(_: object, cell: Cell, values: list[Any]) -> None:
    if values:
        (cell.value,) = values


def _decode_trace(data: Any) -> Trace:
    """The form that older snapshots have."""
    if not all([*map(type, place)] == [str, int, int, str, str] for place in data):
        raise ValueError("a trace is a list of locations")
    return Trace([Location(*place) for place in data], None, None)


def _domain(name: str, kind: type, **fields: Any) -> Domain[Any]:
    return Domain(name, (kind,), id=f"guvm.{name}", show=lambda _: name.upper(), host_types=(), **fields)


DOMAINS: dict[type, Domain[Any]] = {
    Bound: _domain(
        "method",
        Bound,
        needs=lambda method: (method.function, method.receiver),
        encode=lambda _: None,
        decode=lambda _, function, receiver: Bound(function, receiver),
    ),
    Cell: _domain(
        "cell",
        Cell,
        contents=lambda cell: (cell.value,) if hasattr(cell, "value") else (),
        fill=_fill_cell,
        encode=lambda _: None,
        decode=lambda _: Cell(),
    ),
    Trace: _domain(
        "trace",
        Trace,
        size=lambda trace: sum(120 + 100 * len(link.places) for link in _links(trace)),
        decode=_decode_trace,
    ),
    Place: _domain("place", Place),
    Namespace: _domain("module", Namespace, contents=lambda module: (module.members,)),
    Task: _domain("task", Task, contents=Task.held, size=lambda _: 250),
    files.File: _domain(
        "file",
        files.File,
        contents=files.contents_of,
        fill=files.fill,
        size=files.size_of,
        encode=files.encode,
        decode=files.decode,
    ),
}


def _links(trace: Trace | None) -> list[Trace]:
    links = []
    while trace:
        links.append(trace)
        trace = trace.inner
    return links


def _intrinsic(
    name: str, *takes: type, fast: FastPath | None = None
) -> Callable[..., Builtin[Any, Any, Any]]:
    return builtin(name, id=f"guvm.{name}", hidden=True, takes=takes, fast=[fast] if fast else [])


@_intrinsic("cell", fast=FastPath((), "Cell()", Cell, names={"Cell": Cell}))
def _cell() -> Cell:
    return Cell()


@_intrinsic("load", Cell, fast=FastPath((Cell,), "a.value", partial=True))
def _load(cell: Cell) -> Any:
    if not hasattr(cell, "value"):
        raise Failure("the variable", "unset")
    return cell.value


@_intrinsic("store", Cell, object, fast=FastPath((Cell, object), "a", Cell, effect="a.value = b"))
def _store(cell: Cell, value: Any) -> Cell:
    cell.value = value
    return cell


@_intrinsic("throw", object)
def _throw(value: Any) -> Any:
    raise Failure("", value=value)


@_intrinsic("send", Coroutine, object)
def _send(coroutine: Coroutine, value: Any) -> Coroutine:
    coroutine.send(value)
    return coroutine


@_intrinsic("result", Coroutine)
def _result(coroutine: Coroutine) -> Any:
    return coroutine.result


@_intrinsic("imported", Namespace)
def _imported(module: Namespace) -> Namespace:
    module.ready = True
    return module


def _state(name: str, initial: Callable[[], Any], load: Callable[[Any], Any]) -> Builtin[Any, Any, Any]:
    """A built-in that is only there to have a state, which the `Handle` serves."""

    def refuse(*_: object) -> Any:
        raise Failure(f"guvm.{name} cannot be called")

    family: Builtins[Any, Any, Any] = Builtins(
        members={name: object()},  # so that no plugin's member is equal to it
        arity=lambda _: 0,
        invoke=refuse,
        initial=lambda _: initial(),
        load=load,
        hidden=True,
    )
    return family.expand("guvm")[0]


def _load_chance(saved: Any) -> tuple[Any, ...]:
    if [*map(type, saved)] not in ([], [bytes, int]):
        raise ValueError("expected a seed and a count")
    return tuple(saved)


def _load_arguments(saved: Any) -> tuple[str, ...]:
    if any(type(argument) is not str for argument in saved):
        raise ValueError("each argument must be text")
    return tuple(saved)


FILES, CHANCE, ARGUMENTS = "guvm.files", "guvm.chance", "guvm.arguments"
_STATES = (
    _state("files", files.new_tree, files.load_tree),
    _state("chance", tuple, _load_chance),
    _state("arguments", tuple, _load_arguments),
)

BUILTINS: dict[str, Builtin[Any, Any, Any]] = {
    found.id: found for found in (_cell, _load, _store, _throw, _send, _result, _imported, *_STATES)
}
