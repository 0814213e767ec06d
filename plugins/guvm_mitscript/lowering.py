"""From MITScript's syntax tree straight to core instructions."""

from __future__ import annotations

from typing import Any

from guvm.plugin import Address, Builder, Code, Descent, Label, Scoped, Source, descend

from .syntax import Fun, Node, parse


def translate(source: Source, builder: Builder) -> None:
    lowering = _Lowering(builder)
    for statements in parse(source, builder):
        descend(lowering.block(statements))
    builder.main.return_(builder.constant(None))


class _Lowering:
    """An expression at `depth` may use the temporaries from that depth up, and gives back an address."""

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.code: Code = builder.main
        self.level = 0
        #: For each name, its bindings from the outside in: a level, and a slot or None for a global.
        self.bindings: dict[str, list[tuple[int, Address | None]]] = {}

    def slot(self, name: str) -> Address | None:
        found = self.bindings.get(name)
        level, slot = found[-1] if found else (0, None)
        return Scoped(self.level - level, slot.index) if slot and level != self.level else slot

    def block(self, statements: list[Node]) -> Descent[None]:
        code = self.code
        for index, node in enumerate(statements):
            statements[index] = _DONE  # so that a large program's tree is freed as its code grows
            if node.kind == "if":
                yield self.branches(node.first)
            elif node.kind == "while":
                head, end = Label(), Label()
                code.place(head)
                yield self.leave_unless(node.at, node.first, end)
                yield self.block(node.rest)
                code.at = node.at
                code.jump(head)
                code.place(end)
            else:
                self.mark(node.at)
                yield self.simple(node)

    def mark(self, at: int) -> None:
        self.code.at = at
        if self.builder.tracing:
            self.code.mark(self.builder.source.text[at : at + 200].partition("\n")[0].strip())

    def simple(self, node: Node) -> Descent[None]:
        code, target = self.code, node.first
        if node.kind == "call":
            yield self.expression(node, 0)
        elif node.kind == "return":
            value = yield self.expression(node.first, 0)
            code.at = node.at
            code.return_(value)
        elif target.kind == "name":
            dst = self.slot(target.first) or self.builder.global_(target.first)
            if (value := (yield self.expression(node.rest, 0, dst))) is not dst:
                code.assign(dst, value)
        else:
            operands = yield self.operands([target.first, target.rest, node.rest], 0)
            code.at = target.at
            code.call(code.temporary(0), "core.set", *operands)

    def branches(self, branches: list[tuple[int, Any, list[Node]]]) -> Descent[None]:
        end = Label()
        for index, (at, condition, block) in enumerate(branches, 1):
            otherwise = Label()
            if condition is not None:
                yield self.leave_unless(at, condition, otherwise)
            yield self.block(block)
            if index < len(branches):
                self.code.jump(end)
            self.code.place(otherwise)
        self.code.place(end)

    def leave_unless(self, at: int, condition: Any, label: Label) -> Descent[None]:
        self.mark(at)
        negated = False
        while type(condition) is Node and condition.kind == "core.not":
            condition, negated = condition.first, not negated
        value = yield self.expression(condition, 0)
        self.code.at = getattr(condition, "at", at)
        (self.code.jump_if if negated else self.code.jump_unless)(value, label)

    def operands(self, nodes: list[Any], depth: int) -> Descent[list[Address]]:
        addresses = []
        for offset, node in enumerate(nodes, depth):
            addresses.append(self.atom(node, offset) or (yield self.expression(node, offset)))
        return addresses

    def atom(self, node: Any, depth: int) -> Any:
        """The address of a literal or a variable; None for any other expression."""
        if type(node) is not Node:
            return None if type(node) is Fun else node
        if node.kind != "name":
            return None
        # Only a function's own statements change its slots, so they can be read late. A global cannot.
        if (slot := self.slot(node.first)) is None:
            self.code.at = node.at
            self.code.assign(slot := self.code.temporary(depth), self.builder.global_(node.first))
        return slot

    def expression(self, node: Any, depth: int, dst: Address | None = None) -> Descent[Address]:
        code = self.code
        chain = []  # `a + b + c` and `a.b(c).d` lean left, and may be very long
        while type(node) is Node and node.kind not in ("name", "record"):
            chain.append(node)
            node = node.first
        value: Address = self.atom(node, depth) or (
            yield self.function(node, depth) if type(node) is Fun else self.record(node, depth)
        )
        while chain:
            node = chain.pop()
            node.first = None
            callee: Address | str = node.kind
            if node.kind == "call":
                callee, operands = value, (yield self.operands(node.rest, depth + 1))
            elif node.rest is None:
                operands = [value]
            else:
                operands = [
                    value,
                    self.atom(node.rest, depth + 1) or (yield self.expression(node.rest, depth + 1)),
                ]
            value = dst if dst and not chain else code.temporary(depth)
            code.at = node.at
            code.call(value, callee, *operands)
        return value

    def record(self, node: Node, depth: int) -> Descent[Address]:
        code = self.code
        values = yield self.operands([value for _, value in node.first], depth + 2)
        code.at = node.at
        code.call(record := code.temporary(depth), "core.record")
        for (key, _), value in zip(node.first, values, strict=True):
            code.call(code.temporary(depth + 1), "core.set", record, key, value)
        return record

    def function(self, function: Fun, depth: int) -> Descent[Address]:
        outer = self.code
        self.code = code = self.builder.function(function.name, function.parameters, function.at)
        self.level += 1
        arguments = dict(zip(function.parameters, code.parameters, strict=True))
        slots: dict[str, Address | None] = dict.fromkeys(function.declared_global)
        for name in [*arguments, *function.assigned]:
            if name in slots:
                continue
            if name not in function.lent:
                slots[name] = arguments.get(name) or code.local(name)
                continue
            slots[name] = shared = code.scoped(name)
            if name in arguments:
                code.assign(shared, arguments[name])
        for name, slot in slots.items():
            self.bindings.setdefault(name, []).append((self.level, slot))
        yield self.block(function.body)
        code.return_(self.builder.constant(None))
        for name in slots:
            self.bindings[name].pop()
        self.level -= 1
        self.code = outer
        outer.at = function.at
        outer.create(created := outer.temporary(depth), code)
        return created


_DONE = Node("done", 0, None)
