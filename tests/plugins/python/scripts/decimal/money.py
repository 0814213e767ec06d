import decimal
import math
from decimal import (
    ROUND_DOWN,
    ROUND_HALF_UP,
    Context,
    Decimal,
    Inexact,
    InvalidOperation,
    getcontext,
    localcontext,
)

with localcontext(Context()):
    price = Decimal("19.995")
    rates = {Decimal("0.5"): "half", 2: "two"}
    print(
        price * 3,
        repr(price + 1),
        1 / Decimal(3),
        price.quantize(Decimal("0.01"), ROUND_HALF_UP),
        round(price, 2),
        round(price),
    )
    print(
        -price,
        price // 2,
        price % 2,
        divmod(price, 3),
        price**2,
        Decimal(2).sqrt(),
        Decimal(10).ln(),
        Decimal(2) ** Decimal("0.5"),
    )
    print(
        f"{price:,.2f}|{price:>10}|{Decimal('1e3'):f}",
        int(price),
        float(price),
        math.floor(price),
        price.as_tuple(),
        Decimal(0.1),
    )
    print(
        rates[0.5],
        rates[Decimal(2)],
        price > 19.9,
        price == "x",
        sum([price, price]),
        max(price, 20),
        Decimal((1, (1, 5), -1)),
    )
    with localcontext(prec=4, rounding=ROUND_DOWN) as inner:
        print(
            Decimal(2) / 3, inner.flags[Inexact], inner.prec, f"{Decimal('0.999'):.2f}", getcontext() is inner
        )
        inner.traps[Inexact] = True
        try:
            Decimal(1) / 3
        except Inexact as error:
            print(error, isinstance(error, ArithmeticError))
    getcontext().prec = 50
    print(
        Decimal(1) / 7,
        Context(prec=3).add(price, 1),
        Context(prec=2).create_decimal("1.29"),
        getcontext().rounding,
    )
    for attempt in (
        lambda: Decimal("tea"),
        lambda: price / 0,
        lambda: price + 0.5,
        lambda: Decimal("NaN") < 1,
        lambda: Decimal(None),
        lambda: Decimal("1e999999") * 10,
        lambda: int(Decimal("inf")),
    ):
        try:
            attempt()
        except (InvalidOperation, ZeroDivisionError, TypeError, decimal.Overflow, OverflowError) as error:
            print(type(error).__name__, str(error).replace("decimal.", ""))
