"""The script code of `memory_views.py`."""

from __hidden__ import _named


@_named("memory_iterator")
def iterate_view(view, indices):
    for index in indices:
        yield view[index]
