"""The built-in value types that scripts can inherit from."""

from ..objects.types import BYTES, DICT, FLOAT, FROZENSET, INT, LIST, SET, STR, TUPLE

for _kind in (INT, FLOAT, STR, BYTES, TUPLE, FROZENSET):
    _kind.allow_subclasses()
for _kind in (LIST, DICT, SET):
    _kind.allow_subclasses(blank=_kind.python_types[0])
