def make():
    return ExceptionGroup("all", [KeyError(1), ExceptionGroup("inner", [ValueError(2), TypeError(3)])])


print(make(), make().message, make().split(ValueError), make().subgroup(lambda error: error.args == (1,)))
print(type(BaseExceptionGroup("", [KeyError()])), type(BaseExceptionGroup("", [SystemExit()])))
for arguments in (("", []), ("", [1]), (1, [KeyError()]), ("", [SystemExit()]), ("", {KeyError()})):
    try:
        ExceptionGroup(*arguments)
    except (TypeError, ValueError) as error:
        print(repr(error))


def run(error, action):
    try:
        try:
            raise error
        except* KeyError as keys:
            print("keys", repr(keys))
            if action == "again":
                raise
            if action == "new":
                raise OSError(4)
        except* (ValueError, KeyError) as values:
            print("values", repr(values))
        else:
            print("never")
        finally:
            print("finally")
    except BaseException as left:
        print("left", repr(left))


for action in ("", "again", "new"):
    for error in (make(), KeyError(0), OSError(0), ExceptionGroup("one", [KeyError(5)])):
        run(error, action)
try:
    try:
        raise make()
    except* ExceptionGroup:
        pass
except TypeError:
    print("refused")


class Coded(ExceptionGroup):
    def __new__(cls, errors, code):
        self = super().__new__(cls, "coded", errors)
        self.code = code
        return self

    def derive(self, errors):
        return Coded(errors, self.code)


group = Coded([KeyError(), ValueError()], 7)
group.add_note("note")
print([(type(part).__name__, part.code, part.__notes__) for part in group.split(KeyError)])
