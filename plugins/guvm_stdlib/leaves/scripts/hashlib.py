"""The HMAC of `_hashlib`."""

from __hidden__ import _INNER, _OUTER, UnsupportedDigestmodError, _own


class HMAC:
    __slots__ = ("_inner", "_outer", "block_size", "digest_size", "name")

    def __init__(self, inner, outer):
        self._inner, self._outer, self.name = inner, outer, f"hmac-{inner.name}"
        self.block_size, self.digest_size = inner.block_size, inner.digest_size

    def update(self, msg):
        self._inner.update(msg)

    def copy(self):
        return HMAC(self._inner.copy(), self._outer)

    def digest(self):
        outer = self._outer.copy()
        outer.update(self._inner.digest())
        return outer.digest()

    def hexdigest(self):
        return self.digest().hex()


def hmac_new(key, msg=b"", digestmod=None):
    if digestmod is None:
        raise TypeError("Missing required parameter 'digestmod'.")
    try:
        inner = _own.new(digestmod) if isinstance(digestmod, str) else digestmod()
    except ValueError as error:
        raise UnsupportedDigestmodError(*error.args) from None
    outer, key = inner.copy(), bytes(memoryview(key))
    if len(key) > inner.block_size:
        hashed = inner.copy()
        hashed.update(key)
        key = hashed.digest()
    key = key.ljust(inner.block_size, b"\0")
    inner.update(key.translate(_INNER))
    outer.update(key.translate(_OUTER))
    if msg is not None:
        inner.update(msg)
    return HMAC(inner, outer)


def hmac_digest(key, msg, digest):
    return hmac_new(key, msg, digest).digest()
