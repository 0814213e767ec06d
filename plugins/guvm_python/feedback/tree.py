"""The syntax tree of a script that has been lowered without fault, as the checks look into it."""

from __future__ import annotations

import ast
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import Any


class Tree:
    def __init__(self, text: str) -> None:
        self.lines = text.split("\n")
        self._starts = [0, *accumulate(len(line) + 1 for line in self.lines)]
        self._nodes: dict[type, list[Any]] = defaultdict(list)
        for node in ast.walk(ast.parse(text)):
            self._nodes[type(node)].append(node)
        #: Each stretch of source with the names of the exceptions that it is written to expect.
        self._guards: list[tuple[int, int, set[str]]] = []
        functions = {node.name: node for node in self.of(ast.FunctionDef)}
        for node in self.of(ast.Try, ast.With):
            if expected := _expected(node):
                calls = (each.value for each in node.body if isinstance(each, ast.Expr))
                called = (functions.get(_last_name(getattr(each, "func", None))) for each in calls)
                self._guards.append((*self._span(node.body), expected))
                self._guards += [(*self._span(each.body), expected) for each in called if each]
        self._dead = [self._span(nodes) for nodes in self._never_run() if nodes]

    def of(self, *kinds: type) -> list[Any]:
        return [node for kind in kinds for node in self._nodes[kind]]

    def at(self, line: int, column: int) -> int:
        """The offset of a line, from 1, and of a number of characters into it."""
        return self._starts[min(max(line, 1), len(self.lines)) - 1] + column

    def line_of(self, at: int) -> int:
        return bisect_right(self._starts, at)

    def offset(self, node: Any, end: bool = False) -> int:
        line, column = (node.end_lineno, node.end_col_offset) if end else (node.lineno, node.col_offset)
        if not (text := self.lines[line - 1]).isascii():  # The parser counts bytes.
            column = len(text.encode(errors="replace")[:column].decode(errors="ignore"))
        return self.at(line, column)

    def _span(self, nodes: list[Any]) -> tuple[int, int]:
        return self.offset(nodes[0]), self.offset(nodes[-1], end=True)

    def excuses(self, at: int, *names: str) -> bool:
        """Whether this place never runs, or has a bare `except` around it, or one that names one of these."""
        wanted = {*names, "BaseException"}
        guarded = (start <= at < end and not wanted.isdisjoint(caught) for start, end, caught in self._guards)
        return any(guarded) or any(start <= at < end for start, end in self._dead)

    def _never_run(self) -> Iterator[list[Any]]:
        bound = self.bindings()
        flags = (node for node in self.of(ast.Assign) if _truth(node.value) is False)
        off = {name for node in flags if bound[name := getattr(node.targets[0], "id", "")] == 1}
        for node in self.of(ast.If):
            name = _last_name(node.test)
            yield node.body if _truth(node.test) is False or name in off or name == "TYPE_CHECKING" else []
        for node in self.of(ast.BoolOp):
            decides = (
                n for n, each in enumerate(node.values, 1) if _truth(each) is (type(node.op) is ast.Or)
            )
            yield node.values[next(decides, len(node.values)) :]

    def probed_names(self) -> set[str]:
        """Those that are read in a `try` only to see whether they are there."""
        statements = (each for node in self.of(ast.Try) for each in node.body if isinstance(each, ast.Expr))
        return {each.value.id for each in statements if isinstance(each.value, ast.Name)}

    def attributes(self) -> set[str]:
        return {node.attr for node in self.of(ast.Attribute)}

    def bindings(self) -> Counter[str]:
        """How often each name is bound, in any scope."""
        names = [node.id for node in self.of(ast.Name) if type(node.ctx) is not ast.Load]
        named = self.of(ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.ExceptHandler, ast.MatchAs)
        return Counter([*names, *(node.name for node in named), *(node.arg for node in self.of(ast.arg))])

    def imported_names(self) -> dict[str, str]:
        """The dotted name that each stands for, if it is never bound to anything else."""
        meanings: dict[str, set[str]] = defaultdict(set)
        for node in self.of(ast.Import):
            for each in node.names:
                top = each.name.partition(".")[0]
                meanings[each.asname or top].add(each.name if each.asname else top)
        for node in self.of(ast.ImportFrom):
            for each in node.names:
                meanings[each.asname or each.name].add(f"{node.module}.{each.name}")
        bound = self.bindings()
        return {name: min(found) for name, found in meanings.items() if len(found) == 1 and name not in bound}


def _truth(node: ast.AST) -> bool | None:
    return bool(node.value) if isinstance(node, ast.Constant) else None


def _last_name(node: ast.AST | None) -> str:
    return getattr(node, "id", "") or getattr(node, "attr", "")


def _expected(node: ast.Try | ast.With) -> set[str]:
    if isinstance(node, ast.With):  # `suppress(NameError)`, `raises(TypeError)` and their like
        calls = (item.context_expr for item in node.items if isinstance(item.context_expr, ast.Call))
        return {_last_name(argument) for call in calls for argument in call.args} - {""}
    kinds = (each.type or ast.Name("BaseException") for each in node.handlers)
    return {_last_name(each) for kind in kinds for each in getattr(kind, "elts", [kind])}
