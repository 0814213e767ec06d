import sys


def lines(trace):
    found = []
    while trace:
        found.append((trace.tb_frame.f_code.co_name, trace.tb_lineno))
        trace = trace.tb_next
    return found


def fail():
    raise KeyError(1)


def middle():
    try:
        fail()
    finally:
        pass


def again(error):
    raise error


for _ in range(80):
    try:
        middle()
    except KeyError as error:
        kept, same = error, error.__traceback__ is sys.exc_info()[2] is sys.exception().__traceback__
print(lines(kept.__traceback__), same, sys.exc_info(), kept.__traceback__.tb_frame.f_globals is globals())
try:
    again(kept)
except KeyError:
    print(lines(kept.__traceback__))
try:
    again(ValueError().with_traceback(kept.__traceback__.tb_next))
except ValueError as error:
    print(lines(error.__traceback__), lines(error.with_traceback(None).__traceback__))


class Shown:
    def __enter__(self): ...

    def __exit__(self, kind, error, trace):
        print(lines(trace), trace is error.__traceback__)
        return True


with Shown():
    middle()


def stack():
    frame, found = sys._getframe(1), []
    while True:
        found.append((frame.f_code.co_name, frame.f_lineno))
        if frame.f_code.co_name == "<module>":
            return found, frame.f_locals is globals()
        frame = frame.f_back


class Key:
    def __hash__(self):
        self.seen = stack()
        return 1


def steps():
    for _ in range(2):
        yield stack()


def recur(depth):
    key = Key()
    for seen in steps():
        {(key, 1): 1}
    return recur(depth - 1) if depth else (key.seen, seen)


for _ in range(70):
    result = recur(1)
print(result)
exec("import sys\nprint(sys._getframe().f_globals['mark'], sys._getframe(1).f_lineno)", {"mark": 1})
