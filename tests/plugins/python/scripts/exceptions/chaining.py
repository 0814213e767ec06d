class Declined(ValueError):
    def __init__(self, code):
        super().__init__(f"declined: {code}")
        self.code = code


def show(action):
    try:
        action()
    except Exception as error:
        print(repr(error), repr(error.__cause__), repr(error.__context__), error.__suppress_context__)


def implicit():
    try:
        {}["key"]
    except KeyError:
        raise Declined(1)


def explicit():
    try:
        [][0]
    except IndexError as error:
        raise Declined(2) from error


def suppressed():
    try:
        1 / 0
    except ArithmeticError:
        raise TypeError from None


def again():
    raise


def from_a_callee():
    try:
        raise OSError(2, "gone")
    except FileNotFoundError:
        again()


def in_finally():
    try:
        raise KeyError("first")
    finally:
        int("second")


def not_an_exception():
    raise 5


for action in (implicit, explicit, suppressed, from_a_callee, in_finally, again, not_an_exception):
    show(action)
