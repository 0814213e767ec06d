"""The script code of `script_keys.py`."""

from __hidden__ import _keys_with_hash, _with_stored_key


def with_script_key(name, table, key, hash_method, rest):
    for other in _keys_with_hash(table, key, hash_method(key)):
        if other is key or other == key:
            return _with_stored_key(name, table, key, other, rest)
    return _with_stored_key(name, table, key, key, rest)
