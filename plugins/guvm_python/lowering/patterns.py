"""`match`. A pattern tests its subject and jumps on a mismatch; it binds names once all of it matches."""

from __future__ import annotations

import ast
from typing import Any, TypeAlias

from guvm.plugin import Address, Label

from ..objects.model import MISSING
from .emitter import Emitter, lowers
from .expressions import build_tuple, literal

#: By name: its node, and the slot that holds what it will be bound to.
Captures: TypeAlias = dict[str, tuple[Any, Address]]


@lowers(ast.Match)
def _match(emitter: Emitter, node: Any) -> None:
    code, end, subject = emitter.code, Label(), emitter.held(node.subject)
    top = emitter.top
    for case in node.cases:
        if case is not node.cases[-1] and case.guard is None:
            _check_refutable(emitter, case.pattern)
        emitter.start_statement(case.pattern)
        captures: Captures = {}
        _pattern(emitter, case.pattern, subject, mismatch := Label(), captures)
        for binding, slot in captures.values():
            emitter.store(binding, slot)
        emitter.top = top
        if case.guard:
            emitter.branch(case.guard, mismatch, False)
        emitter.block(case.body)
        code.jump(end)
        code.place(mismatch)
    code.place(end)


def _check_refutable(emitter: Emitter, node: Any) -> None:
    while type(node) is ast.MatchOr or getattr(node, "pattern", None):
        node = node.patterns[-1] if type(node) is ast.MatchOr else node.pattern
    if type(node) is ast.MatchAs:
        what = f"name capture {node.name!r}" if node.name else "wildcard"
        raise emitter.error(f"{what} makes remaining patterns unreachable", node)


def _check_value(emitter: Emitter, node: Any, what: str) -> None:
    if type(node).__name__ in ("JoinedStr", "TemplateStr"):
        raise emitter.error(f"{what} may only match literals and attribute lookups", node)


def _capture(emitter: Emitter, binding: Any, value: Address, captures: Captures) -> None:
    if binding:
        if binding.id in captures:
            raise emitter.error(f"multiple assignments to name {binding.id!r} in pattern", binding)
        captures[binding.id] = binding, value


def _pattern(emitter: Emitter, node: Any, subject: Address, mismatch: Label, captures: Captures) -> None:
    kind, constant = type(node), emitter.constant
    if kind is ast.MatchValue:
        _check_value(emitter, node.value, "patterns")
        emitter.jump_on(node, emitter.do(node, "eq", subject, emitter.value(node.value)), mismatch, False)
    elif kind is ast.MatchSingleton:
        emitter.code.jump_if(emitter.do(node, "is_not", subject, constant(node.value)), mismatch)
    elif kind is ast.MatchAs or kind is ast.MatchStar:
        if getattr(node, "pattern", None):
            _pattern(emitter, node.pattern, subject, mismatch, captures)
        _capture(emitter, emitter.analysis.bindings.get(node), subject, captures)
    elif kind is ast.MatchOr:
        _alternatives(emitter, node, subject, mismatch, captures)
    else:
        parts = emitter.temporary()
        patterns = _take_apart(emitter, node, subject, parts)
        emitter.code.jump_if(emitter.do(node, "is", parts, emitter.none), mismatch)
        for index, pattern in enumerate(patterns):
            part = emitter.call(emitter.temporary(), node, "item", parts, constant(index))
            _pattern(emitter, pattern, part, mismatch, captures)
        if kind is ast.MatchMapping and node.rest:
            rest = emitter.call(emitter.temporary(), node, "item", parts, constant(len(patterns)))
            _capture(emitter, emitter.binding(node), rest, captures)


def _take_apart(emitter: Emitter, node: Any, subject: Address, parts: Address) -> list[Any]:
    """Store a list with a value for each inner pattern, or `None` on a mismatch. Gives those patterns."""
    constant, patterns = emitter.constant, list(node.patterns)
    if type(node) is ast.MatchSequence:
        stars = [index for index, pattern in enumerate(patterns) if type(pattern) is ast.MatchStar]
        if len(stars) > 1:
            raise emitter.error("multiple starred names in sequence pattern", node)
        star = constant(stars[0] if stars else None)
        wanted = constant(bool(stars) and patterns[stars[0]].name is not None)
        emitter.call(parts, node, "match_sequence", subject, constant(len(patterns)), star, wanted)
    elif type(node) is ast.MatchMapping:
        seen = set()
        for key in node.keys:
            _check_value(emitter, key, "mapping pattern keys")
            if (value := literal(key)) is not MISSING and (type(value) is not int or value.bit_length() < 61):
                if value in seen:
                    raise emitter.error(f"mapping pattern checks duplicate key ({value!r})", node)
                seen.add(value)
        keys = build_tuple(emitter, node, node.keys, emitter.temporary())
        emitter.call(parts, node, "match_mapping", subject, keys, constant(bool(node.rest)))
    else:
        if len(set(node.kwd_attrs)) < len(node.kwd_attrs):
            raise emitter.error("attribute name repeated in class pattern", node)
        cls, names = emitter.value(node.cls), constant(tuple(node.kwd_attrs))
        emitter.call(parts, node, "match_class", subject, cls, constant(len(patterns)), names)
        patterns += node.kwd_patterns
    return patterns


def _alternatives(emitter: Emitter, node: Any, subject: Address, mismatch: Label, captures: Captures) -> None:
    code, matched = emitter.code, Label()
    shared: Captures | None = None
    for pattern in node.patterns:
        if pattern is not node.patterns[-1]:
            _check_refutable(emitter, pattern)
        own: Captures = {}
        _pattern(emitter, pattern, subject, other := Label(), own)
        shared = {name: (own[name][0], emitter.temporary()) for name in own} if shared is None else shared
        if own.keys() != shared.keys():
            raise emitter.error("alternative patterns bind different names", pattern)
        for name, (_, slot) in shared.items():
            code.assign(slot, own[name][1])
        code.jump(matched)
        code.place(other)
    code.jump(mismatch)
    code.place(matched)
    for binding, slot in (shared or {}).values():
        _capture(emitter, binding, slot, captures)
