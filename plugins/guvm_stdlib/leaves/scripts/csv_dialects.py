"""The methods of `_csv.Dialect`."""

from __hidden__ import _own


def Dialect(dialect=None, **options):
    if isinstance(dialect, str):
        import _csv

        dialect = _csv.get_dialect(dialect)
    if type(dialect) is _own.Dialect and not options:
        return dialect
    if dialect is not None:
        names = "delimiter doublequote escapechar lineterminator quotechar quoting skipinitialspace strict"
        for name in names.split():
            if name not in options and hasattr(dialect, name):
                options[name] = getattr(dialect, name)
    return _own.make_dialect(**options)


class Dialect:  # noqa: F811
    def __reduce__(self):
        raise TypeError("cannot pickle 'Dialect' instances")
