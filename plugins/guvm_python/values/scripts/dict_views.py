"""The script code of `dict_views.py`."""

from __hidden__ import _last_items, _named


# CPython's own reverse iterators can read past the end of a dict that was rebuilt under them, so a few items
# are copied at a time, and more each time.
@_named("dict_reverseiterator")
def reverse_dict(view, length):
    given = 0
    while True:
        for item in _last_items(view, given):
            if len(view) != length:
                break
            given += 1
            yield item
        if len(view) != length:
            raise RuntimeError("dictionary changed size during iteration")
        if given >= length:
            return
