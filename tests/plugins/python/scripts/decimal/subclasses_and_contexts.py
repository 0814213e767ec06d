import copy
import decimal
import pickle
from decimal import BasicContext, Context, Decimal, DefaultContext, ExtendedContext, Inexact


class Money(Decimal):
    def __new__(cls, value="0", currency="EUR"):
        self = super().__new__(cls, value)
        self.currency = currency
        return self

    def __str__(self):
        return f"{super().__str__()} {self.currency}"


class Loose(Decimal):
    def __eq__(self, other):
        return abs(self - other) < 1

    __hash__ = Decimal.__hash__


price = Money("1.50", currency="GBP")
print(price, repr(price), price + price, 2**price > price, type(-price), Decimal(price), f"{price:.1f}")
print(Money.from_float(0.5), round(price), Decimal(3).quantize(price), {price: 1}[Decimal("1.5")])
print(Loose(1) == Decimal("1.5"), Decimal("1.5") == Loose(1), hash(Loose(2)), Loose(2) ** Loose(2))
print(pickle.loads(pickle.dumps([price, Decimal("-1e-7")])), copy.deepcopy(price) is price)


class Rough(Context):
    def __init__(self, label):
        super().__init__(prec=2)
        self.label = label


rough = Rough("a")
with decimal.localcontext():
    decimal.setcontext(rough)
    print(Decimal(1) / 3, decimal.getcontext().label, rough.flags[Inexact], rough.divide(2, 3))
    decimal.setcontext(ExtendedContext)
    print(Decimal(1) / 0, decimal.getcontext() is ExtendedContext, any(ExtendedContext.flags.values()))
print(BasicContext.prec, BasicContext.rounding, sum(BasicContext.traps.values()))

first, second = Context(), Context()
flags = first.flags
print(flags == second.flags, flags != rough.flags, flags == dict(flags), Inexact in flags, flags)
print(pickle.loads(pickle.dumps(Context(5, flags=[Inexact], traps=[]))))
DefaultContext.prec = 7
try:
    print(Context().prec)
finally:
    DefaultContext.prec = 28
