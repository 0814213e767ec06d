"""The methods and the domain of each built-in type. Importing a file fills its types' tables."""

from . import (  # noqa: F401
    abstract,
    aliases,
    byte_arrays,
    complexes,
    containers,
    dict_views,
    dicts,
    formatting,
    hashing,
    iterators,
    lists,
    memory_views,
    named_tuples,
    numbers,
    ranges,
    sequences,
    sets,
    singletons,
    sorting,
    text,
)
