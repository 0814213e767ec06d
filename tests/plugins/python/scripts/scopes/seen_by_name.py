def report(f):
    try:
        print(f.__name__, f())
    except BaseException as e:
        print(f.__name__, type(e).__name__, e)


def public(d):
    return sorted(k for k in d if k[0] not in "_.")


@report
def in_generators():
    def g(a):
        b = 1
        yield public(locals())
        del b
        yield public(locals())

    return list(g(1)), (lambda x, *y: locals())(1), list(public(locals()) for q in "a")


@report
def in_a_class_in_a_function():
    v = 1

    class C:
        w = v
        names = public(locals())

        def m(self):
            return public(locals()), v

        r = [eval("k") for k in "ab"]

    return C.names, C().m(), C.r


@report
def every_kind_of_binding():
    ns = {}
    exec(
        """
class A:
    def f(self): return 1
class B(A):
    x: int = 2
    def f(self): return super().f() + self.x
r = [y := i for i in range(3)]
try: 1/0
except ZeroDivisionError as e: pass
match r:
    case [a, *b]: pass
def g():
    global z
    z = 5
    del globals()['a']
g()
for i in range(3): t = tuple(j for j in range(i))
a1, (a2, a3) = 1, (2, 3)
a1 += 1
async def co(): return [x async for x in ag()]
async def ag(): yield z
import math as m, math
""",
        ns,
    )
    try:
        ns["co"]().send(None)
    except StopIteration as s:
        v = s.value
    return ns["B"]().f(), public(ns), ns["y"], ns["a1"], v, ns["B"].__annotations__


@report
def comprehension_and_locals():
    g, l = {}, {}
    exec("a = 1\nclass C: pass\nb = [a for _ in 'x']", g, l)
    return l["b"]


@report
def class_and_locals():
    exec("a = 1\nclass C: b = a", {}, {})


@report
def shadowed_names():
    def f(vars, dir=lambda: 5):
        return vars(), dir()

    return f(lambda: 4)


@report
def what_exec_sets():
    exec("q = 1")
    return locals().get("q")


@report
def unbound():
    try:
        return locals()["late"]
    finally:
        late = 1


@report
def in_cells():
    c = 1

    def i():
        nonlocal c
        c += 1

    i()
    return locals()["c"], eval("c")


@report
def name_error():
    try:
        eval("nope")
    except NameError as e:
        return e.name


@report
def thrown_into_finally():
    import sys

    def g():
        try:
            yield 1
        finally:
            yield repr(sys.exception())

    x = g()
    next(x)
    return x.throw(KeyError(1)), sys.exception()


@report
def jumps_inside_except_star():
    out = []
    for i in range(2):
        try:
            try:
                raise ExceptionGroup("a", [KeyError(i), OSError()])
            except* KeyError as k:
                for j in range(2):
                    if j:
                        break

                def f():
                    return 1

                out.append(k.exceptions)
        except* OSError:
            out.append("os")
    return out


@report
def code_of_a_function():
    def body():
        print("ran")

    exec(body.__code__)
    return eval((lambda: report.__name__).__code__), eval((lambda: report).__code__, {"report": 3})


@report
def read_at_once():
    return [(set(x % 3 for x in range(9)), list(x for x in "ab"), sorted(-x for x in range(3))) for _ in "a"]


@report
def read_at_once_into_its_source():
    for _ in "a":
        x = [1]
        x = list(y + len(x) for y in x)
    return x


@report
def stopped_while_read_at_once():
    for _ in "a":
        return list(next(iter(())) for _ in "a")


@report
def mangled():
    class P:
        def f(self, __a: int = 1):
            return locals().keys() - {"self"}

    return P().f(), P.f.__annotations__, P.f.__code__.co_varnames


@report
def decorated():
    @(lambda f: f)
    def f():
        pass

    return f.__code__.co_firstlineno, f.__code__.co_qualname, f.__code__.co_flags


@report
def empty_text():
    exec("")
    exec("# c")
    exec("\n\n")
    return eval("1\n"), eval("(\n1\n)"), eval("1,")


@report
def indented():
    exec("  x = 1")


@report
def doc():
    ns = {}
    exec("'d'\n", ns)
    return ns["__doc__"], eval("'d'"), eval("__name__", {})
