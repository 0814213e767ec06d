"""A plugin that gives MITScript objects with classes, built on shapes as a stranger would build it."""

import guvm
from guvm.plugin import Bound, Domain, Failure, FastPath, Function, Member, Shaped, Shapes, builtin, hookimpl


class Kind:
    def __init__(self):
        self.members = {}
        self.shapes = Shapes(self.describe)

    def describe(self, name):
        if name not in self.members:
            return Member()
        value = self.members[name]
        if type(value) is not Function:
            return Member(value)
        if name.startswith("get"):
            return Member(value, getter=True, reads=False, writes=False)
        return Member(value, method=True)


class Thing(Shaped):
    __slots__ = ("kind",)


@builtin()
def kind():
    return Kind()


@builtin(takes=(Kind, str, object))
def define(kind, name, value):
    kind.members[name] = value
    kind.shapes.changed(name)


_MAKE = "result.kind = a; result.shape = a.shapes.empty"


@builtin(takes=(Kind,), fast=[FastPath((Kind,), "Thing()", Thing, effect=_MAKE, names={"Thing": Thing})])
def make(kind):
    thing = Thing()
    thing.kind, thing.shape = kind, kind.shapes.empty
    return thing


@builtin(takes=(Thing, str), calls=True, fast=Thing.read_paths())
def get(handle, thing, name):
    member = thing.kind.describe(name)
    if member.reads and (own := thing.get_field(name, thing.shape)) is not thing.shape:
        return own
    if name not in thing.kind.members:
        return 0
    if member.getter:
        return handle.tail_call(member.value, thing)
    return Bound(member.value, thing) if member.method else member.value


@builtin(takes=(Thing, str, object), fast=Thing.write_paths())
def put(thing, name, value):
    if not thing.kind.describe(name).writes:
        raise Failure(f"{name} cannot be set")
    thing.set_field(name, value)


@builtin(takes=(Thing, str))
def drop(thing, name):
    thing.fields.pop(name, None)


@builtin(takes=(Thing,))
def names(thing):
    return " ".join(name for name, _ in thing.field_items())


class Plugin:
    __name__ = "shaped"

    @hookimpl
    def guvm_value_domains(self):
        yield Domain("kind", (Kind,), show=lambda _: "kind", host_types=(), to_host=lambda _: None)
        yield Domain("thing", (Thing,), show=lambda _: "thing", host_types=(), to_host=lambda _: None)

    @hookimpl
    def guvm_builtins(self):
        return [kind, define, make, get, put, drop, names]


SHAPED = guvm.assemble("mitscript", plugins=[Plugin()], limits=guvm.Limits(fuel=20_000))
