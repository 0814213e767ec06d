"""The script code of `records.py`."""

from __hidden__ import _declared_fields, _is_member, _is_record, _own, _record_fields, _store_field, _twins


class record:
    def __deepcopy__(self, memo):
        from copy import deepcopy

        made = memo[id(self)] = self.__copy__()
        for name, value in _record_fields(self):
            _store_field(made, name, deepcopy(value, memo))
        return made


def twin_attribute(cls, name):
    twins = _twins()
    if cls not in twins:
        import dataclasses

        fields = [(each, object, dataclasses.field(**options)) for each, _, options in _declared_fields(cls)]
        twins[cls] = dataclasses.make_dataclass(cls.__name__, fields)
    return getattr(twins[cls], name)


# What pydantic's models have


def model_str(self):
    return " ".join([f"{name}={value!r}" for name, value in _record_fields(self, "shown")])


def model_iter(self):
    return iter(_record_fields(self))


def model_validate(cls, data):
    return data if isinstance(data, cls) else cls(**data)


def model_copy(self, *, update=None, deep=False):
    made = self.__deepcopy__({}) if deep else self.__copy__()
    for name, value in (update or {}).items():
        _store_field(made, name, value)
    return made


def model_dump(self, *, mode="python", include=None, exclude=None, by_alias=False, exclude_none=False):
    return _own.dumped(self, include, exclude, mode == "json", by_alias, exclude_none)


def model_dump_json(self, *, indent=None, include=None, exclude=None, by_alias=False, exclude_none=False):
    import json

    data = _own.dumped(self, include, exclude, True, by_alias, exclude_none)
    return json.dumps(
        data, indent=indent, ensure_ascii=False, separators=(",", ":" if indent is None else ": ")
    )


def dumped(value, include, exclude, as_json, by_alias, exclude_none):
    is_record = _is_record(value)
    if not (is_record or isinstance(value, (dict, list, tuple, set, frozenset))):
        return _own.as_json_scalar(value) if as_json else value
    is_table = is_record or isinstance(value, dict)
    aliases = (
        {name: alias for name, alias, _ in _declared_fields(type(value))} if is_record and by_alias else {}
    )
    found = {}
    for key, item in _record_fields(value) if is_record else value.items() if is_table else enumerate(value):
        included, excluded = _own.chosen_below(include, key), _own.chosen_below(exclude, key)
        if excluded is True or included is False or (is_record and exclude_none and item is None):
            continue
        included, excluded = None if included is True else included, excluded or None
        key = aliases.get(key) or (str(_own.as_json_scalar(key)) if as_json else key)
        found[key] = _own.dumped(item, included, excluded, as_json, by_alias, exclude_none)
    if is_table:
        return found
    kinds = [kind for kind in (tuple, set, frozenset) if isinstance(value, kind) and not as_json]
    return (kinds[0] if kinds else list)(found.values())


# What `include` or `exclude` says of one key: all of it, none of it, or which parts.
def chosen_below(chosen, key):
    if chosen is None:
        return None
    if not isinstance(chosen, dict):
        return key in chosen
    below = chosen.get(key, chosen.get("__all__", False))
    return True if below is ... else below


def as_json_scalar(value):
    if _is_member(value):
        return value.value
    if isinstance(value, float) and value - value != 0:
        return None
    if value is None or isinstance(value, (str, int, float)):
        return value
    if isinstance(value, bytes):
        return value.decode()
    if hasattr(value, "isoformat"):
        return value.isoformat().replace("+00:00", "Z")
    if not hasattr(value, "total_seconds"):
        return str(value)
    sign, value = "-" * (value.days < 0), abs(value)
    seconds = f"{value.seconds % 60}.{value.microseconds:06}".rstrip("0").rstrip(".")
    days = [(value.days // 365, "Y"), (value.days % 365, "D")]
    time = [(value.seconds // 3600, "H"), (value.seconds // 60 % 60, "M"), (seconds, "S")]
    days, time = ["".join([f"{n}{unit}" for n, unit in parts if n not in (0, "0")]) for parts in (days, time)]
    return f"{sign}P{days}" + (f"T{time or '0S'}" if time or not days else "")
