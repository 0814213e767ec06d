"""The script code of `writing.py`."""

from __hidden__ import _own

__all__ = ["dump"]


def finish_writing(parts, options, default, inside):
    texts = []
    for part in parts:
        if type(part) is tuple:
            value, depth = part
            for outer in inside:
                if outer is value:
                    raise ValueError("Circular reference detected")
            inside.append(value)
            part = _own.finish_writing(_own.write(default(value), options, depth), options, default, inside)
            inside.pop()
        texts.append(part)
    return "".join(texts)


def dumps_with(value, cls, options):
    return cls(**options).encode(value)


def dump(obj, fp, *, cls=None, **options):
    if cls is None:
        fp.write(_own.dumps(obj, **options))
        return
    import json

    encoder = cls(**_own.with_defaults(options))
    if getattr(encoder.iterencode, "__func__", None) is json._usual_iterencode:
        fp.write(_own.write_whole(encoder, obj))
        return
    for piece in encoder.iterencode(obj):
        fp.write(piece)


def write_whole(encoder, value):
    return _own.dumps(
        value,
        skipkeys=encoder.skipkeys,
        ensure_ascii=encoder.ensure_ascii,
        check_circular=encoder.check_circular,
        allow_nan=encoder.allow_nan,
        sort_keys=encoder.sort_keys,
        indent=encoder.indent,
        separators=(encoder.item_separator, encoder.key_separator),
        default=encoder.default,
    )


def write_in_pieces(encoder, value):
    try:
        import _standard_json_encoder as standard

        iterencode = standard.JSONEncoder.iterencode
    except ImportError:  # there is no `re`
        return iter([_own.write_whole(encoder, value)])
    standard.encode_basestring = _own.encode_basestring
    standard.encode_basestring_ascii = _own.encode_basestring_ascii
    return iterencode(encoder, value)
