"""`Random` as a value: seeding it, saving it, and declaring its methods."""

from __future__ import annotations

import random
from collections.abc import Callable
from typing import Any, TypeVar

from guvm.plugin import Failure, Handle
from guvm_core.integers import pay

from ...objects.costs import FREE, METERED, Cost, pay_scan
from ...objects.errors import left_out
from ...objects.natives import Table
from ...objects.records import require

F = TypeVar("F", bound=Callable[..., Any])

TABLE = Table("random")
RANDOM = TABLE.type("Random", random.Random)

_WORDS = 625  # of the Mersenne Twister's state, with its position
_LONGEST_SEED = 1 << 20
_SEED_BYTES = 32


def _restored(generator: random.Random, state: Any) -> random.Random:
    if not isinstance(state, tuple | list) or len(state) != 3 or type(state[0]) is not int or state[0] != 3:
        raise ValueError("the state is not one that getstate() gave")
    _, words, gauss = state
    if not isinstance(words, tuple | list) or not (gauss is None or type(gauss) is float):
        raise TypeError("state vector must be a tuple")
    if len(words) != _WORDS:
        raise ValueError("state vector is the wrong size")
    generator.setstate((3, tuple(require(word, int) for word in words), gauss))
    return generator


def _encode(generator: random.Random) -> list[Any]:
    _, words, gauss = generator.getstate()
    return [list(words), gauss and gauss.hex()]


def _decode(data: Any) -> random.Random:
    words, gauss = data
    return _restored(random.Random(0), (3, words, float.fromhex(gauss) if type(gauss) is str else gauss))


RANDOM.describe(encode=_encode, decode=_decode, size=lambda _: 3000)


def _entropy(handle: Handle, count: int) -> bytes:
    """The library may import this module where the host has denied it."""
    if handle.denies("random"):
        raise Failure("every source of chance is denied on this machine")
    return handle.entropy(count)


class SystemRandom(random.Random):
    """It draws on the context's entropy, and has no state."""

    handle: Handle

    def getrandbits(self, k: int, /) -> int:
        if k < 0:
            raise ValueError("number of bits must be non-negative")
        self.handle.charge(1 + (k >> 10))
        return int.from_bytes(_entropy(self.handle, (k + 7) // 8)) >> (-k % 8)

    def random(self) -> float:
        return self.getrandbits(53) / (1 << 53)

    def getstate(self, *_: Any, **__: Any) -> Any:
        raise NotImplementedError("System entropy source does not have state.")

    setstate = getstate


def _attach(handle: Handle, generator: SystemRandom, _: Any = None) -> SystemRandom:
    generator.handle = handle
    return generator


_SYSTEM = TABLE.type("SystemRandom", SystemRandom, bases=[RANDOM])
_SYSTEM.construct(FREE, calls=False)(lambda handle, x=None: _attach(handle, SystemRandom(0)))
_SYSTEM.describe(
    encode=lambda _: None,
    decode=lambda _: SystemRandom(0),
    contents=lambda _: (),
    fill=_attach,
    size=lambda _: 3000,
)


def _unseeded() -> random.Random:
    vars(generator := random.Random(0))["unseeded"] = True
    return generator


#: The generator behind the module's functions. It is seeded when a context first needs it.
_SHARED = TABLE.state(
    "generator", _unseeded, load=lambda saved: require(saved, random.Random), save=lambda own: own
)


def _shared(handle: Handle) -> random.Random:
    generator: random.Random = handle.state(_SHARED)
    if "unseeded" in vars(generator):
        generator.seed(_entropy(handle, _SEED_BYTES))
        del vars(generator)["unseeded"]
    return generator


def offer(cost: Cost, name: str = "", **options: Any) -> Callable[[F], F]:
    """Declare a method of `Random`, and the module's function of the same name."""

    def declare(method: F) -> F:
        declared = RANDOM.method(cost, name, **options)(method)
        title, signature = declared.name.rpartition(".")[2], declared.signature
        most = declared.arity + (8 if signature and signature.rest else 0)
        counts = range(declared.arity - 1 - len(signature.optional if signature else ()), most)

        def function(handle: Handle, /, *arguments: Any, **keywords: Any) -> Any:
            if keywords or len(arguments) not in counts:  # the engine checks these, or words the mistake
                return handle.tail_call(declared, _shared(handle), *arguments, **keywords)
            return method(handle, _shared(handle), *arguments)

        def with_no_arguments(handle: Handle, /) -> Any:
            return method(handle, _shared(handle))

        TABLE.function(cost, title)(with_no_arguments if most == 1 and not signature else function)
        return method

    return declare


def offer_script(source: str) -> None:
    """The same, for one that may run a script's code."""
    declared = RANDOM.script(source)

    def function(handle: Handle, /, *arguments: Any, **keywords: Any) -> Any:
        return handle.tail_call(declared, _shared(handle), *arguments, **keywords)

    TABLE.function(METERED, declared.name.rpartition(".")[2])(function)


@offer(METERED, calls=False)
def seed(handle: Handle, self: random.Random, a: Any = None, version: Any = 2) -> None:
    if type(version) is not int or version != 2:
        raise ValueError(left_out("seeds of a version other than 2"))
    handle.charge(10)
    if isinstance(a, str | bytes | bytearray):
        if len(a) > _LONGEST_SEED:
            raise ValueError(left_out(f"seeds longer than {_LONGEST_SEED:,}"))
        pay_scan(handle, 8 * len(a))
    elif isinstance(a, int):
        pay(handle, a)
    elif isinstance(a, float):
        a = 0 if a != a else a  # CPython would hash the address of a NaN
    elif a is not None:
        raise TypeError("The only supported seed types are: None,\nint, float, str, bytes, and bytearray.")
    self.seed(_entropy(handle, _SEED_BYTES) if a is None else a)


@RANDOM.construct(METERED, calls=False)
def _random(handle: Handle, x: Any = None) -> random.Random:
    handle.reserve(3000)
    seed(handle, made := random.Random(0), x)
    return made


@offer(METERED, calls=False)
def getstate(handle: Handle, self: random.Random, /) -> Any:
    handle.charge(10)
    handle.reserve(40 * _WORDS)
    return self.getstate()


@offer(METERED, calls=False)
def setstate(handle: Handle, self: random.Random, state: Any) -> None:
    handle.charge(40)
    _restored(self, state)


@RANDOM.method(METERED, calls=False)
def __copy__(handle: Handle, self: random.Random, memo: Any = None, /) -> random.Random:
    return _restored(_random.function(handle, 0), getstate(handle, self))


RANDOM.define("__deepcopy__", __copy__)
