"""`str` and `bytes`. Most methods are written once, for both."""

from . import case, construction, encoding, layout, searching, sequence, splitting, translation  # noqa: F401
