"""`_warnings`, for `importlib`. It has no filters, so `warnings` does the work itself."""

from warnings import warn  # noqa: F401
