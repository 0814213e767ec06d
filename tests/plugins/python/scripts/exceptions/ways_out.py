def leave(how):
    log = []
    for round in range(2):
        try:
            try:
                if how == "return":
                    return log
                if how == "break":
                    break
                if how == "continue":
                    continue
                if how == "raise":
                    raise KeyError(round)
            except KeyError as error:
                log.append(repr(error))
                continue
            else:
                log.append("else")
            finally:
                log.append("inner")
            log.append("after")
        finally:
            log.append("outer")
    else:
        log.append("no break")
    return log


for how in ("return", "break", "continue", "raise", "nothing"):
    print(how, leave(how))


def overridden():
    try:
        raise ValueError
    finally:
        return "finally wins"


def kept():
    value = 1
    try:
        return value
    finally:
        value = 2


print(overridden(), kept())
