"""The script code of `generators.py`."""

from __hidden__ import (
    _async_close,
    _async_send,
    _async_throw,
    _async_value,
    _awaited,
    _can_advance,
    _generator_state,
    _get_iterator,
    _is_async_item,
    _named,
    _normalize_exception,
    _pass_sent,
    _pass_thrown,
    _raw,
    _reraise,
    _send_into,
    _step_through,
    _subscripted,
    _take_result,
    _throw_into,
    _type_name,
)


def close_generator(generator, gives_result=False):
    try:
        _throw_into(generator, GeneratorExit())
        for item in _raw(generator):
            break
        else:
            result = _take_result(generator)
            return result if gives_result else None
    except GeneratorExit:
        return None
    raise RuntimeError(f"{_type_name(generator)} ignored GeneratorExit")


# The source's own methods are called outside any `except` block, so that they get no exception's context.
def delegate_to(iterable):
    source = _get_iterator(iterable)
    if _can_advance(source):
        return source

    def generator():
        method, arguments = next, (source,)
        while True:
            try:
                item = method(*arguments)
            except StopIteration as stop:
                return stop.value
            try:
                sent = yield item
            except BaseException as error:
                thrown = error
            else:
                method, arguments = (next, (source,)) if sent is None else (source.send, (sent,))
                continue
            if isinstance(thrown, GeneratorExit):
                getattr(source, "close", bool)()
                _reraise(thrown)
            method, arguments = getattr(source, "throw", _reraise), (thrown,)

    return generator()


def close_and_raise(generator, exception):
    generator.close()
    _reraise(exception)


class coroutine:
    def __await__(self, /):
        return _step_through(self)


@_named("coroutine_wrapper")
def step_through(coroutine):
    for item in _raw(_awaited(coroutine)):
        try:
            sent = yield item
        except BaseException as error:
            thrown = error
        else:
            _pass_sent(coroutine, sent)
            continue
        _pass_thrown(coroutine, thrown)
    return _take_result(coroutine)


class async_generator:
    def __aiter__(self, /):
        return self

    def __anext__(self, /):
        return _async_send(self, None, None)

    def asend(self, value, /):
        return _async_send(self, value, None)

    def athrow(self, kind, value=None, trace=None, /):
        return _async_throw(self, (kind, value, trace))

    def aclose(self, /):
        return _async_close(self)

    @classmethod
    def __class_getitem__(cls, item, /):
        return _subscripted(cls, item)


# Runs an async generator to its next item.
@_named("async_generator_asend")
def async_send(generator, value, exception):
    if generator.ag_running:
        raise RuntimeError("asynchronous generator is already running")
    if exception is None:
        _send_into(generator, value)
    else:
        _throw_into(generator, exception)
    for item in _raw(generator):
        if _is_async_item(item):
            return _async_value(item)
        try:
            sent = yield item
        except BaseException as error:
            _throw_into(generator, error)
        else:
            _send_into(generator, sent)
    raise StopAsyncIteration


@_named("async_generator_athrow")
def async_throw(generator, arguments):
    if _generator_state(generator) != "finished":
        return (yield from _async_send(generator, None, _normalize_exception(*arguments)))


@_named("async_generator_athrow")
def async_close(generator):
    try:
        yield from _async_send(generator, None, GeneratorExit())
    except (StopAsyncIteration, GeneratorExit):
        return
    raise RuntimeError("async generator ignored GeneratorExit")
