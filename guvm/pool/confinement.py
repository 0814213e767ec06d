"""What the system keeps a worker from doing. Each wall is put up once, and cannot be taken down.

System calls are filtered by libseccomp, which knows their numbers on every processor. Landlock has only three
calls, with the same numbers everywhere.
"""

from __future__ import annotations

import errno
import os
import struct
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

#: Any other system call fails with `PermissionError`.
_ALLOWED = """
    read readv pread64 write writev close lseek _llseek getdents getdents64 readlink readlinkat getcwd
    stat stat64 lstat lstat64 fstat fstat64 newfstatat fstatat64 statx access faccessat faccessat2
    brk mmap mmap2 mremap munmap mprotect madvise membarrier
    futex futex_time64 rseq set_robust_list sched_yield sched_getaffinity exit exit_group restart_syscall
    rt_sigaction rt_sigprocmask rt_sigreturn sigreturn sigaltstack
    clock_gettime clock_gettime64 clock_getres clock_getres_time64 gettimeofday time times getrusage
    nanosleep clock_nanosleep clock_nanosleep_time64 select _newselect pselect6 pselect6_time64 poll ppoll
    getpid getppid gettid getuid geteuid getgid getegid getrandom getrlimit ugetrlimit uname sysinfo
"""
_ALLOW, _FAIL_WITH = 0x7FFF0000, 0x00050000
_EQUAL, _MASKED_EQUAL = 4, 7
_FOR_ALL_THREADS = 4
_CLONE_THREAD = 0x10000
_HARMLESS_CONTROLS = (1, 2, 3)  # F_GETFD, F_SETFD and F_GETFL. Another one can have a signal sent

_CREATE_RULESET, _ADD_RULE, _RESTRICT_SELF = 444, 445, 446
_READ_FILE, _READ_FOLDER = 4, 8
#: How many kinds of access to files each version of Landlock knows.
_ACCESSES = {1: 13, 2: 14, 3: 15, 4: 15}

_SET_DEATH_SIGNAL, _SET_NO_NEW_PRIVILEGES, _KILL = 1, 38, 9
_CAPABILITIES_VERSION, _READ_ANY_FILE = 0x20080522, 1 << 2


def _library(name: str | None) -> Any:
    import ctypes

    return ctypes.CDLL(name, use_errno=True)


def _call(function: Any, *arguments: int | bytes | None) -> int:
    """Every number is passed as a whole word. Raises `OSError`."""
    import ctypes

    result: int = function(*(ctypes.c_ulong(each) if isinstance(each, int) else each for each in arguments))
    if result < 0:
        raise OSError(ctypes.get_errno(), f"{function.__name__} failed")
    return result


def end_with_parent() -> None:
    """On Linux, have the kernel end this process when the thread that started it ends."""
    if sys.platform == "linux":
        with suppress(OSError, ImportError):
            _call(_library(None).prctl, _SET_DEATH_SIGNAL, _KILL, 0, 0, 0)


def confine(readable: Iterable[str]) -> set[str]:
    """Put up each wall that this system has, and name those that stand."""
    if sys.platform != "linux":
        return set()
    try:
        libc = _library(None)
        _call(libc.prctl, _SET_NO_NEW_PRIVILEGES, 1, 0, 0, 0)
    except (OSError, ImportError):
        return set()
    walls, hidden = set(), False
    with suppress(OSError):
        _drop_capabilities(libc)
    with suppress(OSError):
        alone = len(os.listdir("/proc/self/task")) == 1  # Landlock holds only this thread, and later ones
        _hide_files(libc, readable)
        hidden = alone
    with suppress(OSError):
        _filter_calls()
        # Landlock alone would let a file's owner, mode and times be changed.
        walls = {"network", "processes", "files"} if hidden else {"network", "processes"}
    return walls


def _drop_capabilities(libc: Any) -> None:
    """Root could raise the cap on its memory. It stays able to read a Python that another user owns."""
    kept = _READ_ANY_FILE if os.geteuid() == 0 else 0
    header = struct.pack("Ii", _CAPABILITIES_VERSION, 0)
    try:
        _call(libc.capset, header, struct.pack("6I", kept, kept, 0, 0, 0, 0))
    except OSError:  # It never had that one.
        _call(libc.capset, header, bytes(24))


def _hide_files(libc: Any, readable: Iterable[str]) -> None:
    version = _call(libc.syscall, _CREATE_RULESET, None, 0, 1)
    handled = struct.pack("Q", (1 << _ACCESSES.get(version, 16)) - 1)
    rules = _call(libc.syscall, _CREATE_RULESET, handled, len(handled), 0)
    try:
        for path in readable:
            with suppress(OSError):
                place = os.open(path, getattr(os, "O_PATH", 0))
                try:
                    access = _READ_FILE | _READ_FOLDER if os.path.isdir(path) else _READ_FILE
                    _call(libc.syscall, _ADD_RULE, rules, 1, struct.pack("=Qi", access, place), 0)
                finally:
                    os.close(place)
        _call(libc.syscall, _RESTRICT_SELF, rules, 0)
    finally:
        os.close(rules)


def _filter_calls() -> None:
    import ctypes

    seccomp = _library("libseccomp.so.2")
    seccomp.seccomp_init.restype = ctypes.c_size_t
    rules = _call(seccomp.seccomp_init, _FAIL_WITH | errno.EPERM)

    def rule(name: str, *conditions: tuple[int, int, int, int], action: int = _ALLOW) -> None:
        """A condition is an argument's index, a comparison and its two operands."""
        if (number := seccomp.seccomp_syscall_resolve_name(name.encode())) >= 0:
            packed = b"".join(struct.pack("IIQQ", *condition) for condition in conditions)
            _call(seccomp.seccomp_rule_add_array, rules, action, number, len(conditions), packed)

    try:
        _call(seccomp.seccomp_attr_set, rules, _FOR_ALL_THREADS, 1)
        for name in _ALLOWED.split():
            rule(name)
        changes = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
        rule("open", (1, _MASKED_EQUAL, changes, 0))
        rule("openat", (2, _MASKED_EQUAL, changes, 0))
        for control in _HARMLESS_CONTROLS:
            rule("fcntl", (1, _EQUAL, control, 0))
            rule("fcntl64", (1, _EQUAL, control, 0))
        for name in ("kill", "tgkill"):
            rule(name, (0, _EQUAL, os.getpid(), 0))
        rule("prlimit64", (0, _EQUAL, 0, 0))
        flags = int(os.uname().machine.startswith("s390"))
        rule("clone", (flags, _MASKED_EQUAL, _CLONE_THREAD, _CLONE_THREAD))
        rule(
            "clone3", action=_FAIL_WITH | errno.ENOSYS
        )  # Its flags cannot be read. The C library falls back.
        _call(seccomp.seccomp_load, rules)
    finally:
        seccomp.seccomp_release(ctypes.c_size_t(rules))


class MemoryCap:
    """A bound on the address space. It follows each context's limit, but never above the first."""

    def __init__(self, ceiling: int | None) -> None:
        self._base, self._limit = process_size()[0], ceiling
        #: Whether the system holds the process to it. Only Linux is known to.
        self.holds = self._set(ceiling, for_good=True) and ceiling is not None

    def follow(self, limit: int | None) -> None:
        if limit != self._limit:
            self._limit = limit
            self._set(limit, for_good=False)

    def _set(self, limit: int | None, for_good: bool) -> bool:
        if sys.platform != "linux":
            return False
        import resource

        # A process grows by three times the limit at most. The rest is for loading programs.
        cap = sys.maxsize if limit is None else self._base + 3 * limit + (256 << 20)
        try:
            hard = resource.getrlimit(resource.RLIMIT_AS)[1]
            cap = min(cap, hard if hard >= 0 else sys.maxsize)
            resource.setrlimit(resource.RLIMIT_AS, (cap, cap if for_good else hard))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        except (OSError, ValueError):
            return False
        return True


def process_size() -> tuple[int, int]:
    """The bytes of the address space, and those that are in memory; or estimates, where there is no /proc."""
    try:
        with open("/proc/self/statm", "rb", buffering=0) as statm:
            total, resident = (
                int(pages) * os.sysconf("SC_PAGE_SIZE") for pages in statm.read(99).split()[:2]
            )
    except OSError:
        total = resident = 64 * sys.getallocatedblocks()
    return total, resident
