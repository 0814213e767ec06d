"""Ordinary calls of the standard library's leaves, by id, which no search would find."""

_ARRAY = "array.array('b', [1, 2, 3])"
_TEXT_ARRAY = "array.array('u', 'a')"
_DIALECT = "__import__('csv').get_dialect('excel')"
_LAYOUT = "__import__('struct').Struct('b')"
_PACKED = "zlib.compress(b'a')"
_OLD = "__import__('unicodedata').ucd_3_2_0"


def _calls(prefix, first, methods):
    return {
        f"stdlib.{prefix}.{name}": (*first, *rest)
        for names, rest in methods.items()
        for name in names.split()
    }


def _hash(prefix, name, *length):
    methods = {"copy name digest_size block_size": (), "update": ("b'a'",), "digest hexdigest": length}
    return _calls(prefix, [f"__import__('hashlib').{name}()"], methods)


_ARRAY_METHODS = {
    """__len__ __iter__ __repr__ __reversed__ __copy__ buffer_info byteswap clear itemsize pop reverse tobytes
    tolist typecode""": (),
    """__getitem__ __delitem__ __contains__ __mul__ __rmul__ __imul__ __deepcopy__ __reduce_ex__ append count
    index remove""": ("2",),
    "__add__ __iadd__ __eq__ __ne__ __lt__ __le__ __gt__ __ge__ extend": (_ARRAY,),
    "__setitem__": ("slice(0, 2)", _ARRAY),
    "insert": ("2", "2"),
    "fromlist": ("[1, 2, 3]",),
    "frombytes": ("b'a'",),
    "fromfile": ("Plain()", "2"),
    "tofile": ("Plain()",),
}
_PACKING = {
    "pack": ("2",),
    "pack_into": ("bytearray(b'ab')", "0", "2"),
    "unpack unpack_from iter_unpack": ("b'a'",),
}
_UNICODE = {
    "bidirectional category combining decimal decomposition digit east_asian_width mirrored name numeric": (
        "'1'",
    ),
    "lookup": ("'EM DASH'",),
    "normalize is_normalized": ("'NFKC'", "'a'"),
}
_COPYING = "copy __copy__ __deepcopy__ flush"

LEAF_CALLS = {
    **_calls("array.array", [_ARRAY], _ARRAY_METHODS),
    **_calls("array.array", [_TEXT_ARRAY], {"fromunicode": ("'a'",), "tounicode": ()}),
    "stdlib.array._array_reconstructor": ("array.array", "'B'", "0", "b'a'"),
    **_calls("_struct", ["'b'"], _PACKING),
    **_calls("_struct.Struct", [_LAYOUT], {**_PACKING, "__init__": ("'b'",), "format size __repr__": ()}),
    **_hash("_hashlib.HASH", "sha3_512"),
    **_hash("_hashlib.HASHXOF", "shake_256", "2"),
    **_hash("_blake2.blake2b", "blake2b"),
    **_hash("_blake2.blake2s", "blake2s"),
    **_calls("_hashlib", ["'sha1'"], {"new": ("b'a'",), "pbkdf2_hmac": ("b'a'", "b'a'", "2")}),
    **_calls("_csv", [_DIALECT], {"split": ("'a'", "10 ** 9"), "join": ("['a', 'b']",)}),
    **_calls(
        "_csv.Dialect",
        [_DIALECT],
        {"delimiter doublequote escapechar lineterminator quotechar quoting skipinitialspace strict": ()},
    ),
    **_calls("zlib.Compress", ["zlib.compressobj(9)"], {_COPYING: (), "compress": ("b'a'",)}),
    **_calls(
        "zlib.Decompress",
        ["zlib.decompressobj()"],
        {f"{_COPYING} eof unused_data unconsumed_tail": (), "decompress": (_PACKED,)},
    ),
    "stdlib.zlib.decompress": (_PACKED,),
    **_calls("unicodedata", [], _UNICODE),
    **_calls("unicodedata.UCD", [_OLD], {**_UNICODE, "unidata_version": ()}),
    **_calls("pyexpat", [], {"skip": ("'text'", "'a'", "0"), "plain_tag": ("'<a>'", "0")}),
}
