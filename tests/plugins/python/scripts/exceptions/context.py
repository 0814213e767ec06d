def chain(error):
    return [repr(error), *(chain(error.__context__) if error.__context__ else ())]


def report(function):
    try:
        function()
    except BaseException as error:
        print(function.__name__, chain(error))


@report
def no_ring():
    try:
        try:
            raise KeyError(1)
        except KeyError as first:
            kept = first
            try:
                raise KeyError(2)
            except KeyError:
                raise KeyError(3)
    except KeyError:
        raise kept


@report
def cleared_for_good():
    try:
        raise KeyError(1)
    except KeyError:
        try:
            raise KeyError(2)
        except KeyError as second:
            second.__context__ = None
            raise


@report
def kept_outside_a_handler():
    error = KeyError(1)
    error.__context__ = KeyError(2)
    raise error


def handles():
    try:
        raise KeyError("own")
    except KeyError:
        try:
            yield
        except IndexError:
            pass
        raise


def waits():
    yield


def throw(generator, error):
    next(generator)
    try:
        raise KeyError("consumer")
    except KeyError:
        generator.throw(error)


report(lambda: throw(handles(), ValueError()))
report(lambda: throw(handles(), IndexError()))
report(lambda: throw(waits(), ValueError()))


def fails():
    yield
    raise ValueError


def delegates():
    try:
        raise KeyError("outer")
    except KeyError:
        try:
            yield from fails()
        except ValueError as error:
            print(chain(error))
        raise


report(lambda: list(delegates()))
