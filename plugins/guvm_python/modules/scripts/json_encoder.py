"""The module `json.encoder`. What few scripts use comes from the standard source, when it is asked for."""

from json import JSONEncoder  # noqa: F401

from __hidden__ import _json

encode_basestring = c_encode_basestring = _json.encode_basestring
encode_basestring_ascii = c_encode_basestring_ascii = _json.encode_basestring_ascii
c_make_encoder = None
INFINITY = float("inf")


def __getattr__(name):
    if not name.endswith("__"):
        import _standard_json_encoder as standard

        if hasattr(standard, name):
            return getattr(standard, name)
    raise AttributeError(f"module 'json.encoder' has no attribute {name!r}")
