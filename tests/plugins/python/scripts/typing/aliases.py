from __future__ import annotations

import typing
from typing import Annotated, Any, Callable, Dict, List, Literal, NewType, Optional, Tuple, TypeVar, Union

T = TypeVar("T")
UserId = NewType("UserId", int)
Pair = tuple[T, T]
print(list[int], dict[str, list[int]], tuple[int, ...], tuple[()], type[int], Pair, Pair[int])
print(int | None, None | str, int | str | int, list[int] | None, int | int, (int | str) == (str | int))
print(
    List[int], Dict[str, Any], Tuple[int, ...], Optional[str], Union[int, str, None], Union[int], List["Node"]
)
print(Callable[[int, str], None], Callable[..., T], Literal["a", 1], Annotated[int, "metres"], T | None)
print(Optional[int] == int | None, List[int] == List[int], list[int] == list[str], {list[int]: 1}[list[int]])
print(
    isinstance(1, int | str),
    isinstance(None, Optional[int]),
    isinstance(1.5, int | None),
    isinstance([], List),
)
print(list[int]((1, 2)), dict[str, int](a=1), list[int].__origin__, list[int].__args__, list[int].__name__)
print(
    typing.get_origin(List[int]),
    typing.get_args(Callable[[int], str]),
    typing.get_origin(Optional[int]) is Union,
)
print(UserId(5), UserId, typing.cast(int, "x"), typing.TYPE_CHECKING, T.__name__, typing.get_args(int))
for attempt in (
    lambda: isinstance([], list[int]),
    lambda: int[str],
    lambda: List(),
    lambda: Dict[int],
    lambda: int | 3,
    lambda: isinstance(1, Any),
    lambda: list[int][int],
    lambda: iter(list),
):
    try:
        attempt()
    except TypeError:
        print("refused")


class Table:
    def __class_getitem__(cls, key):
        return cls.__name__, key


print(Table[1, 2])
