"""`__future__`. Its features are all in force already, and annotations are never evaluated."""

from __future__ import annotations

from guvm.plugin import Exports

from ..objects.attributes import LEFT_OUT_NAMES

_FEATURES = (
    *("absolute_import", "annotations", "division", "generator_stop", "generators", "nested_scopes"),
    *("print_function", "unicode_literals", "with_statement"),
)
LEFT_OUT_NAMES["__future__"] = frozenset({"all_feature_names", "barry_as_FLUFL"})


def exports() -> Exports:
    return Exports({name: name for name in _FEATURES})
