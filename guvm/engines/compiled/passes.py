"""The optimizations, by name. Each can be left out, and the code stays right without it."""

from __future__ import annotations

from enum import Flag, auto


class Pass(Flag):
    #: Replace a built-in by the fast paths that the site has taken. (`paths`)
    INLINE_BUILTINS = auto()
    #: Inline a small function where a site has called no other. (`layout`)
    INLINE_FUNCTIONS = auto()
    #: Carry types and ranges from block to block. (`inference`)
    CARRY_FACTS = auto()
    #: Read a global, or check a type, a size or a callee, once in front of the loop. (`hoisting`)
    HOIST_CHECKS = auto()
    #: Check an object's shape once for all the fields and methods that are used next. (`shapes`)
    MERGE_SHAPE_CHECKS = auto()
    #: Drop a type check where any other type would make CPython raise. (`paths`)
    LET_PYTHON_CHECK = auto()
    #: Check that integers are as small as they have been, so that later range tests can go. (`paths`)
    NARROW_INTEGERS = auto()
    #: Compare with 2**30 before a wider bound. (`printer`)
    SMALL_BOUND_FIRST = auto()
    #: Keep a temporary as an expression until it is used. (`writer`)
    FORWARD_TEMPORARIES = auto()
    #: Read a global, a scope's slot or an entry once, until something may change it. (`writer`)
    REUSE_LOADS = auto()
    #: Take a global that is only ever set to one constant for that constant, after one check. (`writer`)
    SETTLE_GLOBALS = auto()
    #: Hold globals in Python locals through code that loops and makes no calls. (`region`)
    PROMOTE_GLOBALS = auto()
    #: Make no scope for a call that has no use for one. (`region`)
    SKIP_SCOPES = auto()
    #: Build a container and its first entries in one display. (`peephole`)
    MERGE_DISPLAYS = auto()
    #: Read all the items of a sequence in one statement. (`peephole`)
    UNPACK_SEQUENCES = auto()
    #: Go to a handler without unwinding, from a call that has often failed. (`layout`)
    CATCH_IN_PLACE = auto()
    #: Turn jumps into `if`, `while` and `for`. (`structure`)
    STRUCTURE = auto()


ALL = ~Pass(0)
