"""From the settings of one context to what surrounds its run."""

from __future__ import annotations

import os
import posixpath
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TextIO, TypedDict

from ..assembly.settings import setting
from ..core.errors import ConfigError
from ..core.files import LONGEST_PATH, Mount, is_name, new_tree
from ..core.intrinsics import ARGUMENTS, CHANCE, FILES
from ..core.limits import Limits
from ..core.mounts import DiskMount
from ..engines.run import Run
from ..engines.surroundings import Surroundings
from .functions import HostFunction

if TYPE_CHECKING:
    from datetime import datetime

    #: What `files` takes, by path.
    GivenFiles = Mapping[Any, bytes | str | os.PathLike[str] | Mount]


class Settings(TypedDict, total=False):
    """What `Machine.context` takes beside the globals."""

    stdin: TextIO | str | None
    stdout: TextIO | None
    stderr: TextIO | None
    limits: Limits | None
    functions: Mapping[str, Callable[..., Any] | HostFunction] | None
    files: GivenFiles | None
    clock: Callable[[], datetime | float] | None
    seed: int | str | bytes | None
    arguments: Sequence[str] | None


def absolute(path: object) -> str:
    """A path among a context's files, from the root; or `ConfigError`."""
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str) or not text:
        raise ConfigError(f"the path of a file must be text, not {path!r:.80}")
    whole = posixpath.normpath("/" + text.lstrip("/"))
    if len(whole) > LONGEST_PATH or not all(map(is_name, filter(None, whole.split("/")))):
        raise ConfigError(f"{text!r:.80} cannot be the path of a file")
    return whole


def content_of(path: str, given: object) -> bytes:
    if not isinstance(given, str | bytes | bytearray | memoryview):
        raise ConfigError(f"the file {path} must be bytes or text, not of the type {type(given).__name__}")
    try:
        return given.encode("utf-8", "surrogateescape") if isinstance(given, str) else bytes(given)
    except UnicodeEncodeError as error:
        raise ConfigError(f"the text of the file {path} cannot be written as UTF-8: {error.reason}") from None


def declare_files(given: object) -> dict[str, bytes | Mount]:
    """Check `files`, or raise `ConfigError`. Later changes to it do not reach the result."""
    if not isinstance(given, Mapping):
        raise ConfigError(f"files must be a mapping by path, not of the type {type(given).__name__}")
    files: dict[str, bytes | Mount] = {}
    for name, content in given.items():
        with setting("files", item=name):
            if (path := absolute(name)) in files:
                raise ConfigError(f"there are two entries for {path}")
            if isinstance(content, os.PathLike):
                files[path] = _mount(content)
            elif all(callable(getattr(content, method, None)) for method in ("stat", "list", "read")):
                files[path] = content
            else:
                files[path] = content_of(path, content)
    return files


def _mount(path: os.PathLike[str]) -> Mount:
    try:
        (mount := DiskMount(path)).stat("")
    except (OSError, ValueError) as error:
        raise ConfigError(f"cannot mount {os.fspath(path)}: {getattr(error, 'strerror', error)}") from None
    return mount


def plant(surroundings: Surroundings, tree: dict[str, Any], files: Mapping[str, bytes | Mount]) -> None:
    try:
        surroundings.plant(tree, files)
    except OSError as error:
        raise ConfigError(f"files: cannot make {error.filename or 'a mount'}: {error.strerror}") from None


def surround(
    run: Run, files: GivenFiles | None, clock: Any, seed: object, arguments: Sequence[str] | None
) -> None:
    """Give these to a context that is new, or that has just been restored."""
    states, shared = run.context.states, run.surroundings
    if not (clock is None or callable(clock)):
        raise ConfigError(f"clock must be a function that gives a datetime, not a {type(clock).__name__}")
    own = {} if files is None else declare_files(files)
    if own or clock:
        run.surroundings = Surroundings({**shared.files, **own} if own else shared.files, clock)
    if FILES in states:
        mounts = {path: mount for path, mount in shared.files.items() if not isinstance(mount, bytes)}
        plant(run.surroundings, states[FILES], mounts | own)
    elif own:
        plant(run.surroundings, states.setdefault(FILES, new_tree()), run.surroundings.files)
    if own:
        run.memory.note(sum(len(content) for content in own.values() if isinstance(content, bytes)))
    if seed is not None:
        if not isinstance(seed, int | str | bytes):
            raise ConfigError(f"seed must be an integer, text or bytes, not a {type(seed).__name__}")
        key = b"%x" % seed if isinstance(seed, int) else b"'" + content_of("seed", seed)
        if states.get(CHANCE, ())[:1] != (key,):  # A restored context goes on where it was.
            states[CHANCE] = key, 0
    if arguments is not None:
        if isinstance(arguments, str) or not all(isinstance(argument, str) for argument in arguments):
            raise ConfigError("arguments must be a list of texts, with the script's name first")
        states[ARGUMENTS] = tuple(map(str.__str__, arguments))
