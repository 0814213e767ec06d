"""Digits of e by a series, and a 64-bit hash."""


def e_digits(count):
    term = total = 10 ** (count + 5)
    divisor = 1
    while term:
        term //= divisor
        total += term
        divisor += 1
    return str(total)[:count]


def mixed(count):
    state = 14695981039346656037
    for n in range(count):
        state = (state ^ n & 255) * 1099511628211 & 0xFFFFFFFFFFFFFFFF
    return state


print(sum(e_digits(4000).count("7") for _ in range(25)), mixed(800_000))
