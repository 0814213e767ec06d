from functools import cache, cached_property, lru_cache


@cache
def paths(x, y):
    """Counts the ways."""
    return 1 if not x or not y else paths(x - 1, y) + paths(x, y - 1)


@lru_cache(maxsize=2)
def shown(*arguments, **keywords):
    print("called", arguments, keywords)


@lru_cache(typed=True)
def kind(value):
    return type(value).__name__


class Report:
    @cached_property
    def total(self):
        print("adding")
        return 42

    @lru_cache
    def line(self, number):
        return number * 2


print(
    paths(6, 6),
    paths.cache_info(),
    paths.__name__,
    paths.__doc__,
    paths.__wrapped__(0, 1),
    paths.cache_parameters(),
)
for value in (1, 2, 1, 3, 2, (1,), (1,)):
    shown(value)
shown(1, a=2), shown(1, a=2), shown(), shown(1, 2, 3, 4)
print(shown.cache_info().hits, kind(1), kind(1.0), kind(True), shown.cache_clear(), shown.cache_info())
report = Report()
print(report.total, report.total, report.line(2), report.line(2), Report.line.cache_info())
del report.total
print(report.total)
try:
    shown([])
except TypeError as error:
    print("unhashable type: 'list'" in str(error))
