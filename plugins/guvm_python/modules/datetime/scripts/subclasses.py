"""The script code of `subclasses.py`."""

from __hidden__ import _own


def tzinfo():
    raise TypeError("guvm leaves out instances of tzinfo itself")


class tzinfo:  # noqa: F811
    def fromutc(self, moment, /):
        if not isinstance(moment, _own.datetime):
            raise TypeError("fromutc: argument must be a datetime")
        if moment.tzinfo is not self:
            raise ValueError("fromutc: dt.tzinfo is not self")
        offset, summer = moment.utcoffset(), moment.dst()
        if offset is None or summer is None:
            raise ValueError(
                f"fromutc: non-None {'utcoffset' if offset is None else 'dst'}() result required"
            )
        moment += offset - summer
        if (summer := moment.dst()) is None:
            raise ValueError("fromutc: tz.dst() gave inconsistent results; cannot convert")
        return moment + summer

    def __reduce__(self):
        arguments = self.__getinitargs__() if hasattr(self, "__getinitargs__") else ()
        return type(self), arguments, self.__getstate__()
