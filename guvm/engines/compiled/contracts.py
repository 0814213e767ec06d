"""What compiled code needs of an object's shape, and the fast paths that are narrowed to rely on that."""

from __future__ import annotations

from functools import lru_cache
from itertools import count
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from attrs import field, frozen

from ...core.builtins import FastPath
from ...core.context import Function
from ...core.shapes import NO_FITS, SLOTS, Field, Shape, Shaped, ShapePath, Use
from .sites import Deoptimize

_MOST_VERDICTS = 400


@frozen(eq=False)
class Narrowed(ShapePath):
    """In place of its guard, the translator makes a `Claim` of these fields."""

    general: ShapePath = field(kw_only=True)
    #: Where the field is, or "" for anywhere.
    slot: str = field(kw_only=True)
    #: The exact type of the field, or the `Body` of the method; `object` for any.
    kind: Any = field(kw_only=True)


def narrowed(general: ShapePath, use: Use, slot: str = "", kind: Any = object) -> Narrowed:
    """The same object for the same arguments, as a rule, since routes are compared by their paths."""
    return _narrowed(general, use, slot, kind)


@lru_cache(maxsize=4096)
def _narrowed(general: ShapePath, use: Use, slot: str, kind: Any) -> Narrowed:
    operands, expression, result, effect = (
        general.operands,
        general.expression,
        general.result,
        general.effect,
    )
    if use is Use.FIELD and slot:
        expression, result = f"a.{slot}", kind
    elif slot:
        operands = (*operands[:2], kind)
        effect = f"a.{slot} = c" + "; a.shape = a.shape.next[b]" * (use is Use.ADD)
    return Narrowed(
        operands, expression, result, effect=effect, use=use, general=general, slot=slot, kind=kind
    )


def as_taken(path: ShapePath, before: Shape, value: Shaped, name: str) -> Narrowed:
    """The narrowest form of a path that has just been applied to an object of the shape `before`."""
    use, found = path.use, value.shape.fields.get(name)
    if use is Use.METHOD:
        method = before.values[name]
        return narrowed(path, use, "", method.routine.body if type(method) is Function else object)
    if use is Use.WRITE and found:
        use = Use.STORE if value.shape is before else Use.ADD
    elif use is not Use.FIELD or not found:
        return narrowed(path, use)
    return narrowed(path, use, found.slot, found.kind)


def common(first: FastPath | None, second: FastPath | None, anywhere: bool = False) -> Narrowed | None:
    """A path that covers both, if they differ only in their kind; or with `anywhere`, in their slot too."""
    if type(first) is not Narrowed or type(second) is not Narrowed or first.general is not second.general:
        return None
    if (first.use, first.slot) == (second.use, second.slot):
        return first if first.kind is second.kind else narrowed(first.general, first.use, first.slot)
    return narrowed(first.general, first.general.use) if anywhere or not first.slot else None


class Claim(NamedTuple):
    #: The fields that the code has added to the object since it was checked.
    added: tuple[str, ...]
    name: str
    use: Use
    slot: str
    kind: Any


class Contract:
    """A shape that meets it holds it in `fits[index]`, and one that does not holds `broken` there."""

    __slots__ = ("__weakref__", "broken", "claims", "index", "kind", "retyped", "unmet")

    def __init__(self, kind: type, claims: frozenset[Claim]) -> None:
        self.kind, self.claims = kind, sorted(claims, key=lambda claim: (claim.added, claim.name))
        self.index, self.broken = -1, object()
        #: What the latest shape to break it did not meet, and of that what only a field's type broke.
        self.unmet: list[Claim] = []
        self.retyped: list[Claim] = []

    def place(self) -> int:
        """Its `index`. Only those that compiled code checks have one, since there are few to go round."""
        if self.index < 0:
            self.index = next(_indexes) % (len(NO_FITS) - 1)
        return self.index


_indexes = count()
_contracts: WeakValueDictionary[object, Contract] = WeakValueDictionary()


def contract_of(kind: type, claims: frozenset[Claim]) -> Contract:
    """Equal ones are shared, so that fewer compete for a shape's places."""
    return _contracts.get((kind, claims)) or _contracts.setdefault((kind, claims), Contract(kind, claims))


def fit(value: Any, contract: Contract) -> bool:
    """Whether the value's shape meets the contract. Compiled code calls this if the shape does not say."""
    if type(value) is not contract.kind:
        return False
    shape: Shape = value.shape  # type: ignore[attr-defined]
    if shape.loose:
        return False
    if shape.fits is NO_FITS:
        shape.fits = NO_FITS.copy()
        shape.fits[-1] = {}
    fits = shape.fits
    verdicts: dict[Contract, bool] = fits[-1]  # for those with no place, and those that compete for one
    meets = verdicts.get(contract)
    if meets is None:
        if len(verdicts) >= _MOST_VERDICTS:
            verdicts.clear()
        meets = verdicts[contract] = _meets(shape, contract)
    if contract.index >= 0:
        fits[contract.index] = contract if meets else contract.broken
    return meets


def _meets(start: Shape, contract: Contract) -> bool:
    shapes: dict[tuple[str, ...], Shape] = {(): start}
    narrow: list[Field] = []
    unmet = [
        claim for claim in contract.claims if claim.added in shapes and not _holds(claim, shapes, narrow)
    ]
    if unmet:
        typed = [claim for claim in unmet if claim.use is Use.FIELD]
        contract.unmet = unmet
        contract.retyped = [claim for claim in typed if _holds(claim._replace(kind=object), shapes, narrow)]
        return False
    if narrow:  # The code that asks may rely on the old type, for another object of this class.
        for found in narrow:
            start.owner.widen(found)
        raise Deoptimize
    return True


def _holds(claim: Claim, shapes: dict[tuple[str, ...], Shape], narrow: list[Field]) -> bool:
    """Adds to `shapes` any that the claim leads to, and to `narrow` a field that it needs widened."""
    added, name, use, slot, kind = claim
    shape = shapes[added]
    found = shape.fields.get(name)
    if use is Use.WRITE or use is Use.STORE or use is Use.ADD:
        if not shape.owner.member(name).writes:
            return False
        if use is Use.ADD:
            if found or SLOTS.index(slot) != len(shape.fields) or not (grown := shape.grown(name, kind)):
                return False
            shapes[*added, name], found = grown, grown.fields[name]
        if found and found.slot == slot and found.kind is not kind and found.kind is not object:
            narrow.append(found)
    elif shape.reading(name) is not use:
        return False
    elif use is Use.METHOD and kind is not object:
        method = shape.values[name]
        return type(method) is Function and method.routine.body is kind
    elif kind is not object and not (found and found.kind is kind):
        return False
    return not slot or (found is not None and found.slot == slot)
