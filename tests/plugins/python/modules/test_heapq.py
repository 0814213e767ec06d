"""The module `heapq`, against CPython's."""

import heapq

from hypothesis import given

from ..expressions import assert_expressions_agree, randoms, seeded
from ..oracle import assert_agrees
from ..values.calls import check, function_call

NAMES = heapq.__all__


@seeded(3)
@given(randoms)
def test_functions(random):
    check([function_call(random.choice, f"heapq.{name}") for name in NAMES * 2])


@seeded(3)
@given(randoms)
def test_max_heaps_and_private_names_leave_items_in_the_same_places(random):
    arrange, *changes = [name for name in dir(heapq) if name.lstrip("_").startswith("heap") and "max" in name]
    changes = [name for name in changes if "heapify" not in name]
    steps = [f"heapq.{arrange}(heap)"]
    for name in random.choices([*changes, "_siftup", "_siftup_max", "_siftdown", "_siftdown_max"], k=15):
        arguments = "" if "heappop" in name else "0, 4" if "siftdown" in name else random.randrange(5)
        steps.append(f"heapq.{name}(heap, {arguments})")
    setup = f"import heapq\nheap = {[random.choice([int, float])(random.randrange(9)) for _ in range(20)]}\n"
    assert_expressions_agree([f"({step}, heap)" for step in steps], setup)


def test_a_subclass_of_list_is_a_heap():
    assert_agrees("""
import heapq
class Heap(list):
    def append(self, item):
        heapq.heappush(self, item)
    def pop(self):
        return heapq.heappop(self)
heapq.heapify(heap := Heap([5, 3, 8]))
heap.append(1)
print(heap.pop(), heap.pop(), heap)
""")
