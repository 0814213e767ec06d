"""`str` and `bytes`. Most methods are written once, for both."""

from . import construction, encoding, sequence  # noqa: F401
