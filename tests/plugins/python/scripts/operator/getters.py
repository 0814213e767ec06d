import copy
import operator
import pickle
from operator import attrgetter, itemgetter, length_hint, methodcaller

for getter, value in [
    (itemgetter(1), "ab"),
    (itemgetter(1, 0), "ab"),
    (attrgetter("real.imag", "real"), 3),
    (methodcaller("split", ","), "a,b"),
    (methodcaller("split", ",", maxsplit=1), "a,b,c"),
]:
    for same in (pickle.loads(pickle.dumps(getter)), copy.deepcopy(getter)):
        print(same, same(value))


class Hinting:
    def __init__(self, hint):
        self.hint = hint

    def __length_hint__(self):
        return self.hint()


for hint in (lambda: 2, lambda: NotImplemented, lambda: 1 + "", lambda: -1, lambda: "a", lambda: 1 / 0):
    try:
        print(length_hint(Hinting(hint), 9))
    except Exception as error:
        print(repr(error))
print([name for name in operator.__all__ if not callable(getattr(operator, name))])
print(pickle.loads(pickle.dumps(operator.add)) is operator.__add__)
