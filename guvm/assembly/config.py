"""The keys of a configuration file, checked and turned into arguments of `assemble`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from math import inf
from typing import Any

from attrs import fields_dict

from ..core.domains import Domain
from ..core.errors import ConfigError, suggest
from ..core.limits import Limits
from .definitions import Definition
from .discovery import takers
from .settings import Key, setting
from .toml import Numeral

_TOP = (
    *("machine", "plugins", "packages", "truthiness", "engine"),
    *("limits", "builtins", "globals", "modules", "files", "machines"),
)
_TABLES = {"limits": tuple(fields_dict(Limits)), "builtins": ("allow", "deny")}
_DEFINITION = ("syntax", "domains", "builtins", "instructions", "truthiness", "extensions")
_ALSO_CALLED = {"timeout": "seconds", "time": "seconds"}  # by the command line and by `LimitError`


def arguments(data: Mapping[str, Any]) -> dict[str, Any]:
    """What the file sets, by the names of `assemble`'s arguments.

    Its globals still hold `Numeral`s, and its modules and files are paths as it writes them.
    """
    _table(data, (), _TOP)
    found: dict[str, Any] = {key: _name(data, key) for key in ("machine", "truthiness", "engine")}
    builtins = _table(data.get("builtins", {}), ("builtins",), _TABLES["builtins"])
    found |= {key: _names(builtins, "builtins", key) for key in _TABLES["builtins"]}
    machines = _table(data.get("machines", {}), ("machines",))
    found["plugins"] = [*(_names(data, "plugins") or ()), *(_definition(*each) for each in machines.items())]
    limits = _table(data.get("limits", {}), ("limits",), _TABLES["limits"])
    found["limits"] = Limits(**{key: _limit(key, value) for key, value in limits.items()})
    found["packages"] = _names(data, "packages") or ()
    modules = _dotted(_table(data.get("modules", {}), ("modules",)))
    found["modules"] = {name: _path("modules", name, file) for name, file in modules.items()}
    files = _table(data.get("files", {}), ("files",))
    found["files"] = {name: _path("files", name, file) for name, file in files.items()}
    found["globals"] = _table(data.get("globals", {}), ("globals",))
    return {key: value for key, value in found.items() if value is not None}


def _table(value: Any, path: Key, keys: Collection[str] | None = None) -> Mapping[str, Any]:
    with setting(*path):
        if not isinstance(value, dict):
            raise ConfigError(f"this must be a table, as in [{'.'.join(path)}], not {_shown(value)}")
    for key in value:
        with setting(*path, key):
            if keys is not None and key not in keys:
                raise ConfigError(f"there is no such key{_hint(key, keys)}")
    return value


def _hint(key: str, keys: Collection[str]) -> str:
    meant = _ALSO_CALLED.get(key, key)
    if meant not in keys:
        if meant in _TOP:
            return " here; it belongs at the top of the file, above the first [table]"
        for table, known in _TABLES.items():
            if meant in known:
                return f" here; {meant!r} belongs under [{table}]"
    return suggest(meant.lower(), keys)


def _shown(value: Any) -> str:
    kinds = {dict: "a table", list: "a list", bool: "true or false", int: "a number", Numeral: "a number"}
    return repr(value[:60]) if isinstance(value, str) else kinds.get(type(value), "a date or time")


def _name(table: Mapping[str, Any], *path: str) -> str | None:
    value = table.get(path[-1])
    with setting(*path):
        if value is None or (isinstance(value, str) and value):
            return value
        defines = path == ("machine",) and isinstance(value, dict)
        advice = "; define a new machine under [machines.NAME]" if defines else ""
        raise ConfigError(f"this must be a name in quotes, not {_shown(value)}{advice}")


def _names(table: Mapping[str, Any], *path: str) -> tuple[str, ...] | None:
    value = table.get(path[-1])
    if value is None:
        return None
    with setting(*path):
        if not isinstance(value, list):
            example = f'["{value[:60]}"]' if isinstance(value, str) else '["a", "b"]'
            raise ConfigError(f"this must be a list of names, as in {example}, not {_shown(value)}")
        for item in value:
            if not isinstance(item, str):
                raise ConfigError(f"each item must be a name in quotes, not {_shown(item)}")
    return tuple(value)


def _dotted(table: Mapping[str, Any], above: str = "") -> dict[str, Any]:
    """To TOML, a dotted name without quotes is a table."""
    found: dict[str, Any] = {}
    for name, value in table.items():
        found |= _dotted(value, f"{above}{name}.") if value and type(value) is dict else {above + name: value}
    return found


def _path(table: str, name: str, value: Any) -> str:
    what = "a module must be the name of a script file" if table == "modules" else "this must name a file"
    with setting(table, item=name):
        if not (isinstance(value, str) and value):
            advice = "; a name with a dot in it needs quotes too" if type(value) is dict and value else ""
            raise ConfigError(f"{what} or a folder, in quotes, not {_shown(value)}{advice}")
    return value


def _limit(key: str, value: Any) -> Any:
    with setting("limits", key):
        if isinstance(value, Numeral):
            number = float(value.text)
            if number == inf:
                return None
            value = int(number) if number.is_integer() else number
        elif type(value) not in (int, str) or (type(value) is int and value.bit_length() > 64):
            raise ConfigError(f"this must be a number that fits 64 bits, not {_shown(value)}")
        Limits(**{key: value})
    return value


def _definition(name: str, value: Any) -> Definition:
    path = ("machines", name)
    table = _table(value, path, _DEFINITION)
    syntax = _name(table, *path, "syntax")
    with setting(*path):
        if syntax is None:
            raise ConfigError("the key 'syntax' is missing; it names the machine whose language this reads")
    extensions = _names(table, *path, "extensions")
    for extension in extensions or ():
        with setting(*path, "extensions", item=extension):
            if not re.fullmatch(r"\.?[^./\\\s]+", extension):
                raise ConfigError(f"{extension!r} is no file extension; write one as in '.rules'")
    return Definition(
        name=name,
        syntax=syntax,
        domains=_names(table, *path, "domains") or (),
        builtins=_names(table, *path, "builtins"),
        instructions=_names(table, *path, "instructions"),
        truthiness=_name(table, *path, "truthiness"),
        extensions=extensions and tuple("." + extension.lstrip(".").lower() for extension in extensions),
    )


def read_numerals(value: Any, path: Key, domains: Collection[Domain[Any]]) -> Any:
    """A copy in which each TOML float is the value that the same literal is in a script."""
    if isinstance(value, dict):
        return {key: read_numerals(item, (*path, key), domains) for key, item in value.items()}
    if isinstance(value, list):
        return [read_numerals(item, path, domains) for item in value]
    if not isinstance(value, Numeral):
        return value
    text = value.text
    if text[-1].isalpha():  # inf and nan are no literals, and lose nothing as floats
        return float(text)
    with setting(*path):
        for domain in domains:
            for read in _readers(domain, text):
                try:
                    return domain.to_host(read(text)) if domain.to_host else read(text)
                except (ValueError, ArithmeticError) as error:
                    raise ConfigError(f"bad number {text[:40]}: {error}") from None
        if any(float in domain.types and not domain.literals for domain in domains):
            return float(text)  # The language reads such literals itself.
        advice, _ = takers(lambda domain: any(_readers(domain, text)), domains)
        raise ConfigError(f"no value domain of this machine reads the number {text[:40]}{advice}")


def _readers(domain: Domain[Any], text: str) -> Iterable[Any]:
    return (read for pattern, read in domain.literals.items() if re.fullmatch(pattern, text))
