"""Pricing rules. This is a script: the host gives it `unit_price`, and guvm.toml gives it the rates."""

# ruff: noqa: F821

from datetime import timedelta
from decimal import Decimal

from money import ZERO, cents, share


def line_total(line):
    price = unit_price(line.sku) if line.agreed_price is None else line.agreed_price
    total = price * line.quantity
    return share(total, "0.95") if line.quantity >= 10 else cents(total)


def discount_rate(order):
    coupon = coupons.get(order.coupon.strip().upper())
    return coupon["rate"] if coupon and order.placed <= coupon["until"] else 0


def quote(order):
    subtotal = sum(line_total(line) for line in order.lines)
    discount = share(subtotal, discount_rate(order))
    net = subtotal - discount
    fee = Decimal(shipping["fee"]) if net < shipping["free_from"] else ZERO
    tax = share(net + fee, tax_rate)
    due = order.placed + timedelta(days=30)
    return {"discount": discount, "shipping": fee, "tax": tax, "total": net + fee + tax, "due": due}
