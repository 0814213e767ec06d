"""The script code of `matching.py`."""

from __hidden__ import _fits_pattern, _matches_itself, _type_name, _unpack, _unpack_starred


def match_sequence(subject, count, star, wanted):
    if not _fits_pattern(subject, "sequence"):
        return None
    if star is not None and count == 1 and not wanted:
        return [None]
    length = len(subject)
    if star is None:
        if not count:
            return None if length else []
        return _unpack(subject, count) if length == count else None
    if length < count - 1:
        return None
    if wanted:
        return _unpack_starred(subject, star, count - star - 1)
    return [
        None if index == star else subject[index if index < star else length - count + index]
        for index in range(count)
    ]


def match_mapping(subject, keys, wants_rest):
    if not _fits_pattern(subject, "mapping") or (keys and len(subject) < len(keys)):
        return None
    parts, absent, seen = [], [], set()
    for key in keys:
        if key in seen:
            raise ValueError(f"mapping pattern checks duplicate key ({key!r})")
        seen.add(key)
        part = subject.get(key, absent)
        if part is absent:
            return None
        parts.append(part)
    if wants_rest:
        parts.append({key: subject[key] for key in subject if key not in seen})
    return parts


def match_class(subject, cls, count, names):
    itself = _matches_itself(cls)
    if not isinstance(subject, cls):
        return None
    parts = []
    if count:
        positional = ("",) if itself else getattr(cls, "__match_args__", ())
        if not isinstance(positional, tuple):
            raise TypeError(f"{cls.__name__}.__match_args__ must be a tuple (got {_type_name(positional)})")
        most = len(positional)
        if count > most:
            plural = "" if most == 1 else "s"
            raise TypeError(f"{cls.__name__}() accepts {most} positional sub-pattern{plural} ({count} given)")
        if itself:
            parts.append(subject)
        else:
            names = positional[:count] + names
    for name in names:
        if count and names.count(name) > 1:
            raise TypeError(f"{cls.__name__}() got multiple sub-patterns for attribute {name!r}")
        part = getattr(subject, name, parts)
        if part is parts:
            return None
        parts.append(part)
    return parts
