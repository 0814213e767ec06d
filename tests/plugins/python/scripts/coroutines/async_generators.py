class Pause:
    def __await__(self):
        return (yield "pause")


def run(awaitable):
    steps, pauses = awaitable.__await__(), 0
    try:
        while True:
            steps.send(pauses or None)
            pauses += 1
    except StopIteration as stop:
        return stop.value, pauses
    except Exception as error:
        return repr(error), pauses


def run_rest(coroutine):
    for pauses in range(9):
        try:
            coroutine.send(None)
        except StopIteration:
            return pauses


async def count(limit):
    try:
        for number in range(limit):
            await Pause()
            try:
                print("got", (yield number))
            except KeyError:
                yield "caught"
    finally:
        await Pause()


numbers = count(3)
print(type(numbers).__name__, run(numbers.asend(1)), run(numbers.asend(None)), run(numbers.asend("x")))
print(run(numbers.athrow(KeyError)), run(numbers.aclose()), run(numbers.__anext__()), numbers.ag_frame)


async def comprehensions():
    squares = (number * number async for number in count(3) if await Pause())
    return [each async for each in squares], {await Pause() for _ in "ab"}, await anext(squares, "end")


async def stops():
    yield
    raise StopAsyncIteration


async def stubborn():
    try:
        yield
    finally:
        yield


async def drain(source):
    async for _ in source:
        pass


print(run(comprehensions()), run(drain(stops())), run(drain([])))
print(run((source := stubborn()).asend(None)), run(source.aclose()))
waiting = drain(source := count(1))
waiting.send(None)
print(
    waiting.cr_await is not None,
    waiting.cr_running,
    waiting.cr_frame.f_code.co_name,
    waiting.cr_code.co_flags,
)
print(source.ag_running, run(source.asend(None))[0][:12], run_rest(waiting))


def old_style():
    return (yield from comprehensions())


old_style.__code__ = old_style.__code__.replace(co_flags=old_style.__code__.co_flags | 0x100)


async def uses_old_style():
    return await old_style()


print(run(uses_old_style()))
