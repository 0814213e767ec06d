"""The script code of `encoding.py`."""


def recode_by_registry(text, encoding, errors):
    from _codecs import _recode_text

    return _recode_text(text, encoding, errors)
