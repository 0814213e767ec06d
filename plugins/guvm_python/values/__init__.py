"""The methods and the domain of each built-in type. Importing a file fills its types' tables."""

import sys

from . import (  # noqa: F401
    byte_arrays,
    complexes,
    containers,
    dict_views,
    dicts,
    formatting,
    hashing,
    iterator_states,
    iterators,
    lists,
    memory_views,
    named_tuples,
    numbers,
    pickling,
    ranges,
    sequences,
    sets,
    singletons,
    sorting,
    subclasses,
    text,
)

if sys.version_info >= (3, 15):
    from . import python_315  # noqa: F401
