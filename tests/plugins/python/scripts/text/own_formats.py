class Money:
    def __init__(self, cents):
        self.cents = cents

    def __str__(self):
        return "$" + ".".join(str(part) for part in divmod(self.cents, 100))

    def __repr__(self):
        return f"Money({self.cents}¢)"

    def __format__(self, spec):
        return format(self.cents / 100, spec) if spec else str(self)

    def __bytes__(self):
        return bytes(digit for digit in (self.cents // 100, self.cents % 100))

    @property
    def halves(self):
        return [Money(self.cents // 2) for _ in range(2)]


price = Money(1250)
print(f"{price} {price:8.3f} {price!r} {price!a:>20} {price=}")
print("{0} {0.halves[1]:{width}.1f} {0!r}".format(price, width=7), "{p!s:.3}".format_map({"p": price}))
print("%s|%-9s|%r|%d%%" % (price, price, price, 5), "%(p)s" % {"p": price}, bytes(price), b"%b" % price)
print(", ".join(str(half) for half in price.halves))


class Wrong:
    def __str__(self):
        return 1

    def __format__(self, spec):
        return None


for attempt in (str, format, "{}".format, "%s".__mod__, "{0.missing}".format):
    try:
        attempt(Wrong())
    except (TypeError, AttributeError) as error:
        print(type(error).__name__, error)

try:
    b"caf\xe9!".decode()
except UnicodeDecodeError as error:
    print(error, error.start, error.end, error.reason, error.object, repr(error))
