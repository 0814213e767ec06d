def maybe(flag):
    if flag:
        value = 1
    return value


def deleted():
    value = 1
    del value
    return value


def after_handler():
    try:
        1 / 0
    except ZeroDivisionError as error:
        pass
    return error


def empty_loop():
    for item in []:
        pass
    return item


def deleted_in_a_later_round():
    value = 1
    for _ in range(2):
        print(value)
        del value


count = 0


def shadowing():
    count += 1


for function in (
    lambda: maybe(False),
    deleted,
    after_handler,
    empty_loop,
    deleted_in_a_later_round,
    shadowing,
):
    try:
        function()
    except UnboundLocalError as error:
        print(error)

len = 5
del len
print(len("abc"))
try:
    del len
except NameError as error:
    print(error)
