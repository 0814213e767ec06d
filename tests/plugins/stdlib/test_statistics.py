from .twins import check_alike


def test_floats_fractions_and_decimals():
    setup = """
from statistics import *
from decimal import Decimal
from fractions import Fraction
data = [1, 2.5, 4, 4, 9]
"""
    check_alike(
        setup,
        "mean(data), stdev(data), median(data), mode(data), quantiles(data), harmonic_mean(data)",
        "variance([Fraction(1, 3), 2]), pstdev([Decimal('1.5'), Decimal(4)]), NormalDist(1, 2).cdf(2)",
        "fmean(data, range(5)), correlation(data, range(5)), linear_regression(data, range(5))",
        "mean([])",
    )
