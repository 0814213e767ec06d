"""`typed=True`: a function's annotations as its contract. pydantic builds and checks the arguments."""

from __future__ import annotations

import inspect
import types
import typing
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import lru_cache, partial, reduce
from operator import or_
from typing import Any

import typing_extensions

from ...core.errors import ConfigError, describe
from .annotations import hints_of
from .records import kind_of

_MOST_PROBLEMS = 5


class Checker:
    """Wraps the functions of one machine.

    kinds    classes that an annotation may name although its module does not have them
    exposed  those that only the host may make instances of
    """

    def __init__(self, kinds: Iterable[type], exposed: Collection[type]) -> None:
        self._kinds, self._exposed = tuple(kinds), frozenset(exposed)
        _pydantic()

    def __call__(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        if isinstance(function, Typed) or (isinstance(function, type) and kind_of(function) == "model"):
            return function
        try:
            signature, hints = hints_of(function, self._kinds)
        except NameError as error:
            raise ConfigError(
                f"cannot read the annotations of {name}: {error}; list that class in types"
            ) from None
        if signature is None or not hints.keys() - {"return"}:
            return function
        parameters = [
            each.replace(annotation=hints.get(each.name, each.empty))
            for each in signature.parameters.values()
        ]
        signature = inspect.Signature(parameters)
        try:
            make = _validator if _is_hashable(signature) else _validator.__wrapped__
            validate = make(signature, self._exposed, repr(signature))
        except Exception as error:
            raise ConfigError(f"pydantic cannot check the arguments of {name}: {describe(error)}") from error
        is_async = inspect.iscoroutinefunction(function) or inspect.iscoroutinefunction(
            type(function).__call__
        )
        return (AsyncTyped if is_async else Typed)(name, function, signature, validate, self)


def _pydantic() -> Any:
    try:
        return __import__("pydantic")
    except ImportError:
        raise ConfigError("typed=True needs pydantic: pip install 'guvm[typed]'") from None


def _is_hashable(value: object) -> bool:
    with suppress(TypeError):
        return isinstance(hash(value), int)
    return False


@lru_cache(maxsize=256)  # A context's own functions are new each time, but their signatures are not.
def _validator(signature: inspect.Signature, exposed: frozenset[type], text: str) -> Callable[..., Any]:
    """`text` tells apart defaults that are equal, as 1 and True are."""

    def arguments(*arguments: Any, **keywords: Any) -> Any:
        return arguments, keywords

    listed = [
        p.replace(annotation=_adapted(p.annotation, exposed, ())) for p in signature.parameters.values()
    ]
    arguments.__signature__ = inspect.Signature(listed)  # type: ignore[attr-defined]
    arguments.__annotations__ = {
        each.name: each.annotation for each in listed if each.annotation is not each.empty
    }
    validate: Callable[..., Any] = _pydantic().validate_call(config={"arbitrary_types_allowed": True})(
        arguments
    )
    return validate


def _adapted(hint: Any, exposed: frozenset[type], around: tuple[Any, ...]) -> Any:
    """pydantic would build an exposed dataclass from a dict, and refuses the `TypedDict` of Python 3.11."""
    if isinstance(hint, type) and any(issubclass(hint, kind) for kind in exposed):
        return typing.Annotated[Any, _pydantic().PlainValidator(partial(_instance_of, hint))]
    if typing.is_typeddict(hint) and hint not in around and not hasattr(typing, "override"):
        items = {
            key: (typing.Required if key in hint.__required_keys__ else typing.NotRequired)[
                _adapted(item, exposed, (*around, hint))
            ]
            for key, item in typing.get_type_hints(hint).items()
        }
        return typing_extensions.TypedDict(hint.__name__, items)  # type: ignore[operator]
    inner = getattr(hint, "__args__", ())
    if (adapted := tuple(_adapted(each, exposed, around) for each in inner)) == inner:
        return hint
    if isinstance(hint, types.UnionType):
        return reduce(or_, adapted)
    return hint.copy_with(adapted) if hasattr(hint, "copy_with") else hint.__origin__[adapted]


def _instance_of(kind: type, value: object) -> object:
    if not isinstance(value, kind):
        raise ValueError(f"Input should be an instance of {kind.__name__}")
    return value


class Typed:
    """A function behind the check of its arguments."""

    def __init__(
        self,
        name: str,
        function: Callable[..., Any],
        signature: inspect.Signature,
        validate: Callable[..., Any],
        checker: Checker,
    ) -> None:
        self._name, self.__wrapped__, self._signature = name, function, signature
        self._validate, self._checker = validate, checker

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        arguments, keywords = self.check(*arguments, **keywords)
        return self.__wrapped__(*arguments, **keywords)

    def check(self, /, *arguments: Any, **keywords: Any) -> Any:
        """The arguments and the keywords as their annotations make them, or `TypeError`."""
        try:
            return self._validate(*arguments, **keywords)
        except _pydantic().ValidationError as error:
            problems = [*map(self._word, error.errors()[:_MOST_PROBLEMS])]
        raise TypeError(f"{self._name}() {'; '.join(problems)}")

    def _word(self, problem: Any) -> str:
        path: Any = problem["loc"] or ("arguments",)
        first, *steps = path
        if type(first) is int:
            listed = [*self._signature.parameters.values()]
            rest = next((n for n, each in enumerate(listed) if each.kind is each.VAR_POSITIONAL), len(listed))
            steps = [first - rest] * (first >= rest) + steps
            first = listed[min(first, rest)].name
        place = first + "".join(f"[{step}]" if type(step) is int else f".{step[:60]}" for step in steps)
        given = problem["input"]
        shown = f", not {given!r:.60}" if given is None or type(given) in (str, int, float, bool) else ""
        return f"argument {first!r}{f' at {place}' * bool(steps)}: {problem['msg']}{shown}"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._checker, (self._name, self.__wrapped__)


class AsyncTyped(Typed):
    async def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        return await super().__call__(*arguments, **keywords)
