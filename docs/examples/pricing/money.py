"""A script module that any of the shop's rules can import."""

from decimal import ROUND_HALF_UP, Decimal

ZERO = Decimal("0.00")


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def share(amount, rate):
    return cents(amount * Decimal(rate))
