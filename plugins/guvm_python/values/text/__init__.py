"""`str`, `bytes` and `bytearray`. Most methods are written once, for all three."""

from . import case, construction, encoding, layout, searching, sequence, splitting, translation  # noqa: F401
