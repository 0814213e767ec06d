import numbers
import statistics
from decimal import Decimal
from fractions import Fraction

half = Decimal("0.5")
print([isinstance(half, kind) for kind in (numbers.Number, numbers.Complex, numbers.Real)])
for other in (Fraction(1, 2), Fraction(1, 3), Fraction(-(10**40), 7)):
    for value in (half, Decimal("-Infinity"), Decimal("1e999999")):
        print(value == other, value != other, value < other, other <= value)
print(half == 0.5 + 0j, half != 1j, complex(half), Decimal("NaN") == Fraction(1), half == object())
print(Fraction(half), {half: 1}[Fraction(1, 2)], {Fraction(1, 2): 1}[half])
prices = [Decimal("1.10"), Decimal("2.25"), Decimal("4")]
print(statistics.mean(prices), statistics.median(prices), statistics.stdev(prices))
