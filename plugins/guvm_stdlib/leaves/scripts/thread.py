"""`_thread`, for the one thread that there is."""

error = RuntimeError
TIMEOUT_MAX = 9223372036.0


class LockType:
    __module__, __qualname__ = "_thread", "lock"
    __held = False

    def acquire(self, blocking=True, timeout=-1):
        if timeout != -1 and (timeout < 0 or not blocking):
            raise ValueError(
                "timeout value must be positive"
                if blocking
                else "can't specify a timeout for a non-blocking call"
            )
        if not self.__held:
            self.__held = True
            return True
        if blocking and timeout == -1:
            raise RuntimeError(
                "this would wait for ever: guvm leaves out threads, so no other can release the lock"
            )
        if timeout > 0:
            import time

            time.sleep(timeout)
        return False

    __enter__ = acquire

    def release(self):
        if not self.__held:
            raise RuntimeError("release unlocked lock")
        self.__held = False

    def __exit__(self, *error):
        self.release()

    def locked(self):
        return self.__held

    def _at_fork_reinit(self):
        self.__held = False

    def __reduce__(self):
        raise TypeError("cannot pickle '_thread.lock' object")

    def __repr__(self):
        return f"<{'locked' if self.__held else 'unlocked'} _thread.lock object at {id(self):#x}>"


class RLock:
    __count = 0

    def acquire(self, blocking=True, timeout=-1):
        self.__count += 1
        return True

    __enter__ = acquire

    def release(self):
        self.__exit__()

    def __exit__(self, kind=None, error=None, trace=None):
        if not self.__count:
            raise RuntimeError("cannot release un-acquired lock")
        self.__count -= 1

    def locked(self):
        return self.__count > 0

    _is_owned = locked

    def _recursion_count(self):
        return self.__count

    def _release_save(self):
        count, self.__count = self.__count, 0
        return count

    def _acquire_restore(self, count):
        self.__count = count

    def _at_fork_reinit(self):
        self.__count = 0

    def __reduce__(self):
        raise TypeError("cannot pickle '_thread.RLock' object")


class _local:
    """With one thread, any object's attributes are that thread's."""


class _ThreadHandle:
    ident = 1

    def is_done(self):
        return False


def allocate_lock():
    return LockType()


def get_ident():
    return 1


def start_new_thread(function, /, *arguments, **options):
    raise RuntimeError("can't start new thread: guvm leaves out threads")


def stack_size(size=0, /):
    return 0


def _is_main_interpreter():
    return True


def _make_thread_handle(ident, /):
    return _ThreadHandle()


def _shutdown():
    pass


def _excepthook(arguments, /):
    import sys

    sys.excepthook(*arguments[:3])


# These are what `threading` takes, in one version of Python or another.
allocate = _set_sentinel = allocate_lock
get_native_id = _get_main_thread_ident = get_ident
start_joinable_thread = start_new_thread
daemon_threads_allowed = _is_main_interpreter
_ExceptHookArgs = tuple
