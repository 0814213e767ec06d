"""What `array` does when it is imported."""

import _collections_abc

from __hidden__ import array

_collections_abc.MutableSequence.register(array)
