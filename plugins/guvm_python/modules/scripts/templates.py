"""`_templates`: what a template string gives. `string.templatelib` offers these classes."""

from __hidden__ import _subscripted, _type_name


class Interpolation:
    __module__ = "string.templatelib"
    __slots__ = ("_parts",)
    __match_args__ = ("value", "expression", "conversion", "format_spec")
    __class_getitem__ = classmethod(_subscripted)

    def __new__(cls, value, expression="", conversion=None, format_spec=""):
        if not (isinstance(expression, str) and isinstance(format_spec, str)):
            raise TypeError("Interpolation() arguments 'expression' and 'format_spec' must be str")
        if conversion not in (None, "a", "r", "s"):
            raise ValueError("Interpolation() argument 'conversion' must be one of 's', 'a' or 'r'")
        self = object.__new__(cls)
        self._parts = (value, expression, conversion, format_spec)
        return self

    def __init_subclass__(cls):
        raise TypeError("type 'string.templatelib.Interpolation' is not an acceptable base type")

    value = property(lambda self: self._parts[0])
    expression = property(lambda self: self._parts[1])
    conversion = property(lambda self: self._parts[2])
    format_spec = property(lambda self: self._parts[3])

    def __repr__(self):
        return f"Interpolation{self._parts!r}"

    def __reduce__(self):
        return Interpolation, self._parts


class Template:
    __module__ = "string.templatelib"
    __slots__ = ("_interpolations", "_strings")
    __class_getitem__ = classmethod(_subscripted)

    def __new__(cls, *parts):
        strings, interpolations = [""], []
        for part in parts:
            if isinstance(part, str):
                strings[-1] += part
            elif type(part) is Interpolation:
                interpolations.append(part)
                strings.append("")
            else:
                wanted = "need to be of type 'str' or 'Interpolation'"
                raise TypeError(f"Template.__new__ *args {wanted}, got {_type_name(part)}")
        self = object.__new__(cls)
        self._strings, self._interpolations = tuple(strings), tuple(interpolations)
        return self

    def __init_subclass__(cls):
        raise TypeError("type 'string.templatelib.Template' is not an acceptable base type")

    strings = property(lambda self: self._strings)
    interpolations = property(lambda self: self._interpolations)
    values = property(lambda self: tuple(each.value for each in self._interpolations))

    def __iter__(self):
        pairs = zip(self._strings, (*self._interpolations, ""))
        return iter([part for pair in pairs for part in pair if part != ""])

    def __add__(self, other):
        if type(other) is not Template:
            own = "string.templatelib.Template"
            raise TypeError(f'can only concatenate {own} (not "{_type_name(other)}") to {own}')
        return Template(*self, *other)

    def __repr__(self):
        return f"Template(strings={self._strings!r}, interpolations={self._interpolations!r})"

    def __reduce__(self):
        return Template, tuple(self)
