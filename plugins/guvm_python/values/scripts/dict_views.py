"""The script code of `dict_views.py`."""

from __hidden__ import _dict, _last_items, _named


# CPython's own reverse iterators can read past the end of a dict that was rebuilt under them, so a few items
# are copied at a time, and more each time.
@_named("dict_reverseiterator")
def reverse_dict(view, length):
    given, count = 0, _dict.__len__ if isinstance(view, dict) else len
    while True:
        for item in _last_items(view, given):
            if count(view) != length:
                break
            given += 1
            yield item
        if count(view) != length:
            raise RuntimeError("dictionary changed size during iteration")
        if given >= length:
            return
