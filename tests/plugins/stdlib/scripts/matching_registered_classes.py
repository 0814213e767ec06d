import array
from collections.abc import Mapping, Sequence


def shape(subject):
    match subject:
        case [*_]:
            return "sequence"
        case {}:
            return "mapping"


unsized = [kind.register(type("Unsized", (), {}))() for kind in (Mapping, Sequence)]
print(*map(shape, (*unsized, array.array("b"), "a")))
