from __future__ import annotations

size: Missing[int, str] | None = 1


def f(a: Missing, *b: *Shape, c: "quoted") -> lambda: (1 + 2) * 3: ...


class A:
    __x: dict[str, list[A]]


print(__annotations__, f.__annotations__, A.__annotations__)
exec("def g(x: Missing): ...\nprint(g.__annotations__)")
