"""Compiled patterns, and running one within the limits."""

from __future__ import annotations

import re
import time
from functools import cache
from math import log2
from typing import Any

from guvm import LimitError
from guvm.plugin import Handle, holds_signals

from ...objects.aliases import make_generic
from ...objects.costs import FREE, METERED, pay_scan
from ...objects.errors import left_out
from ...objects.protocols import index_of, perform
from ...values.text.pieces import Text
from .dialect import MAX_COPIES, MAX_LENGTH, Item, Translator
from .table import KNOWN_FLAGS, RE, Invalid, flags_text

#: A match cannot be resumed, so each attempt starts afresh and has longer. The limits are checked between.
#: They are in seconds of the thread's own work. The last is made again if other threads cut it short.
_ATTEMPTS = (0.04, 0.3, 2.0, 2.0, 2.0, 2.0)
_MOST_THREADS = 64
#: Bytes: what `regex` keeps for an item of a pattern, and how fast its backtracking can grow in a second.
_ITEM, _GROWTH = 300, 250_000_000
#: How many patterns a context keeps, and how many large ones besides.
_CACHED, _CACHED_LARGE = 64, 4
#: Matching that takes at most 2**24 steps, about as long as a first attempt, needs no time-out.
_QUICK_BITS = 24
_QUICK_LENGTHS = (1024, 512, 256, 128, 96, 64, 48, 32, 24, 16, 12, 8)

# `regex` looks at the clock every few hundred steps, and a step can scan the whole subject. Past this length,
# the pattern is put in a frame, in place of the `@`. The branch that never matches hides its literals from
# the optimizer, which would scan for them, and a search tries one window of starting places at a time.
_SHORT_SUBJECT, _WINDOW = 1 << 14, 4096
_ALONE = "(?:@|(?!))"
_SEARCHING = rf"(?s:.{{0,{_WINDOW - 1}}}?)\K{_ALONE}"
_ADVANCING = rf"{_SEARCHING}(?!\G)"


@cache
@holds_signals
def _regex() -> Any:
    try:
        import regex
    except ImportError:
        return None
    return regex


@holds_signals
def _backtracking() -> Any:
    from .backtracking import Program

    return Program


def _compile(regex: Any, text: Any, flags: int) -> Any:
    try:
        encoding = regex.UNICODE if flags & regex.UNICODE else regex.ASCII
        return regex.compile(text, regex.V1 | encoding, cache_pattern=False)
    except regex.error as error:
        raise Invalid(left_out(f"this pattern ({error})"), None) from None
    finally:  # It notes the text of every pattern there, and only forgets those that it caches.
        regex.compile.__globals__.get("_locale_sensitive", {}).pop((type(text), text), None)


class Pattern:
    """A snapshot keeps only its source and its flags. The rest is worked out when it is first needed."""

    __slots__ = (
        "copies",
        "flags",
        "given",
        "groups",
        "loops",
        "names",
        "programs",
        "quick",
        "source",
        "weight",
    )

    def __init__(self, source: Text, given: int) -> None:
        self.source, self.given = source, given
        self.flags = self.groups = self.copies = self.weight = 0
        self.names: dict[str, int] = {}
        self.loops = False
        #: The longest subjects that a match, and that a search, is sure to be quick on.
        self.quick = (-1, -1)
        #: By whether the subject is ASCII, and by the frame around the pattern.
        self.programs: dict[tuple[bool, str], Any] = {}

    def __eq__(self, other: object) -> bool:
        return type(other) is Pattern and self.key() == other.key()

    def __hash__(self) -> int:
        return hash(self.key())

    def key(self) -> tuple[bool, Text, int]:
        return type(self.source) is str, self.source, self.given

    def ready(self, handle: Handle) -> Pattern:
        if not self.programs:
            self._program(handle, True, "")
        return self

    def _program(self, handle: Handle, plain: bool, frame: str) -> Any:
        """It charges nothing, since a restored run would do so again."""
        if (plain, frame) not in self.programs:
            translator = Translator(handle, self.source, self.given, plain, long=bool(frame))
            try:
                whole = translator.translate()
                handle.reserve(_ITEM * whole.copies)
                text = frame.replace("@", whole.text) or whole.text
                if regex := _regex():
                    written = text if type(self.source) is str else text.encode("latin-1")
                    program = _compile(regex, written, translator.flags)
                    search = _quick_length(whole, translator.weight, 1)
                    self.quick = _quick_length(whole, translator.weight, 0), search
                else:
                    groups, ascii = len(translator.groups) - 1, not translator.flags & re.UNICODE
                    program = _backtracking()(text, groups, ascii, translator.weight)
            except Invalid as error:
                raise error.for_script(handle, self.source) from None
            self.programs[plain, frame] = program
            self.flags, self.names, self.loops = translator.flags, translator.names, translator.loops
            self.groups, self.copies, self.weight = (
                len(translator.groups) - 1,
                whole.copies,
                translator.weight,
            )
        return self.programs[plain, frame]

    def run(self, handle: Handle, method: str, text: Text, start: int, end: int) -> Any:
        """Do `match`, `fullmatch`, `search`, or `advance`: a search with no empty match at `start`."""
        if start > end:
            return None
        plain = type(text) is not str or text.isascii()
        program = self.programs.get((plain, ""))
        if program and end - start <= self.quick[method == "search"] and method != "advance":
            # A time-out would make it several times slower, since reading that clock is a system call.
            found = getattr(program, method)(text, start, end, False)
            handle.charge(4 + self.groups // 4 + ((found.end() if found else end) - start) // 64)
            return found
        if (end - start) * self.ready(handle).weight <= _SHORT_SUBJECT:
            return self._attempt(handle, self._program(handle, plain, ""), method, text, start, end, end)
        if method in ("match", "fullmatch"):
            return self._attempt(
                handle, self._program(handle, plain, _ALONE), method, text, start, end, start
            )
        for position in range(start, end + 1, _WINDOW):
            program = self._program(handle, plain, _ADVANCING if method == "advance" else _SEARCHING)
            if found := self._attempt(handle, program, "match", text, position, end, position + _WINDOW):
                return found
            method = "search"
        return None

    def all_at_once(self, handle: Handle, text: Text, start: int, end: int) -> Any:
        """Every match, or `None` if there could be too many to hold."""
        if not 0 <= (end - start) * max(self.ready(handle).weight + self.groups, 4) <= _SHORT_SUBJECT:
            return None
        program = self._program(handle, type(text) is not str or text.isascii(), "")
        return self._attempt(handle, program, "all", text, start, end, end)

    def _attempt(
        self, handle: Handle, program: Any, method: str, text: Text, start: int, end: int, reach: int
    ) -> Any:
        """A failure is charged as if it had read the subject up to `reach`."""
        slowness, threads, worked = 1.0, 1.0, None
        for seconds in _ATTEMPTS:
            if seconds > _ATTEMPTS[0]:
                seconds = max(min(seconds * threads, handle.time_left() / slowness), 0.001)
                most = (end - start) * (32 * (2 + self.groups) if self.loops else 2)
                handle.reserve(min(most, int(seconds * _GROWTH)))
                worked = time.thread_time()
            began = time.monotonic()
            try:
                if method == "all":
                    every = list(program.finditer(text, start, end, timeout=seconds))
                    handle.charge(4 + len(every) * (2 + self.groups // 4) + (end - start) // 64)
                    return every
                if method != "advance":
                    found = getattr(program, method)(text, start, end, timeout=seconds)
                else:
                    matches = program.finditer(text, start, end, timeout=seconds)
                    found = next((each for each in matches if each.end() > start), None)
            except TimeoutError as error:
                if error.args != ("regex timed out",):  # It is a signal handler's.
                    raise
                # The time-out is in the processor's time, which passes more slowly on a busy machine.
                slowness = max((time.monotonic() - began) / seconds, 1.0) * 1.5
                handle.charge(0)
                if worked is not None:  # It also counts the work of all the process's other threads.
                    own = max(time.thread_time() - worked, seconds / _MOST_THREADS)
                    if own > 0.9 * _ATTEMPTS[-1]:
                        break
                    threads = 1.25 * seconds / own if own < 0.9 * seconds else 1.0
                continue
            handle.charge(4 + self.groups // 4 + ((found.end() if found else reach) - start) // 64)
            return found
        raise LimitError("out of time: a regular expression takes too long over one match", "time")


def _quick_length(whole: Item, weight: int, starts: int) -> int:
    """Or -1. `starts` is 1 if it is tried from each place of the subject."""
    for length in _QUICK_LENGTHS:
        ways = whole.bits + (whole.degree + starts) * log2(length + 1)
        if (
            ways + log2(8 * weight * length + whole.copies) <= _QUICK_BITS
            and length * weight <= _SHORT_SUBJECT
        ):
            return length
    return -1


def _decode(data: Any, source: Any) -> Pattern:
    if type(source) not in (str, bytes) or type(data) is not int or not 0 <= data < 512:
        raise ValueError("expected a pattern and its flags")
    return Pattern(source, data)


PATTERN = RE.type("Pattern", Pattern)
make_generic(PATTERN)
PATTERN.describe(
    size=lambda pattern: (
        400 + sum(_ITEM * pattern.copies + getattr(each, "size", 0) for each in pattern.programs.values())
    ),
    needs=lambda pattern: (pattern.source,),
    encode=lambda pattern: pattern.given,
    decode=_decode,
)


def _load_cache(patterns: Any) -> dict[Any, Pattern]:
    if type(patterns) is not list or len(patterns) > _CACHED or {*map(type, patterns)} - {Pattern}:
        raise ValueError("expected patterns")
    return {pattern.key(): pattern for pattern in patterns}


#: It is saved, so that a restored run pays for the same compilations.
_CACHE = RE.state("cache", dict, save=lambda cache: list(cache.values()), load=_load_cache)
_LARGE = RE.state("large", dict, save=lambda cache: list(cache.values()), load=_load_cache)


def compiled(handle: Handle, source: Any, flags: Any) -> Pattern:
    flags = index_of(handle, flags)
    if type(source) is Pattern:
        if flags:
            raise ValueError("cannot process flags argument with a compiled pattern")
        return source
    if not isinstance(source, str | bytes):
        raise TypeError("first argument must be string or compiled pattern")
    if flags & ~KNOWN_FLAGS:
        raise ValueError(left_out(f"the flags {flags & ~KNOWN_FLAGS & 0xFFFFFFFF:#x}"))
    source = source[: MAX_LENGTH + 1] if isinstance(source, bytes) else str.__str__(source[: MAX_LENGTH + 1])
    pay_scan(handle, len(source))
    cache: dict[Any, Pattern] = handle.state(_CACHE)
    key = type(source) is str, source, flags
    pattern = cache.get(key) or handle.state(_LARGE).get(key)
    if pattern is None:
        handle.charge(100 + 20 * len(source))
        pattern = Pattern(source, flags).ready(handle)
        handle.charge(pattern.copies // 2)
        cache, most = (
            (cache, _CACHED) if pattern.copies <= MAX_COPIES // 8 else (handle.state(_LARGE), _CACHED_LARGE)
        )
        if len(cache) >= most:
            del cache[next(iter(cache))]
        # A large one takes its room only if it is asked for again.
        cache[key] = pattern if most == _CACHED else Pattern(source, flags)
    return pattern


@RE.function(FREE, calls=False)
def purge(handle: Handle) -> None:
    handle.state(_CACHE).clear()
    handle.state(_LARGE).clear()


PATTERN.getter(FREE, "pattern", calls=False)(lambda handle, self: self.source)
PATTERN.getter(METERED, "flags")(lambda handle, self: self.ready(handle).flags)
PATTERN.getter(METERED, "groups")(lambda handle, self: self.ready(handle).groups)


@PATTERN.getter(METERED)
def groupindex(handle: Handle, self: Pattern) -> dict[str, int]:
    handle.charge(len(self.ready(handle).names) // 16)
    return dict(self.names)


@PATTERN.method(METERED)
def __repr__(handle: Handle, self: Pattern, /) -> str:
    flags = self.ready(handle).flags & ~32  # re.UNICODE goes without saying.
    return f"re.compile({self.source[:200]!r:.200}{', ' + flags_text(flags) if flags else ''})"


@PATTERN.method(METERED)
def __eq__(handle: Handle, self: Pattern, other: Any, /) -> Any:
    pay_scan(handle, len(self.source))
    return self == other if type(other) is Pattern else NotImplemented


PATTERN.method(METERED, "__hash__")(lambda handle, self, /: perform(handle, "library.hash", self.source))
PATTERN.method(FREE, "__copy__", calls=False)(lambda handle, self, /: self)
PATTERN.method(FREE, "__deepcopy__", calls=False)(lambda handle, self, memo, /: self)
