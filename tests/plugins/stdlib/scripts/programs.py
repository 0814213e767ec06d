import argparse
import contextlib
import graphlib
import inspect
import io
import logging
import sys
import traceback
import unittest
import warnings
from unittest import mock

parser = argparse.ArgumentParser(prog="shop", description="Sells tea.")
parser.add_argument("item", choices=["tea", "cake"])
parser.add_argument("--count", type=int, default=1)
print(parser.parse_args(["tea", "--count", "3"]), parser.format_usage())
with contextlib.redirect_stderr(sys.stdout), contextlib.suppress(SystemExit):
    parser.parse_args(["tea", "--count", "x"])


def order(item, /, count: int = 1, *more, rush=False) -> str:
    logging.getLogger("shop").warning("%s x%d", item, count)
    warnings.warn("use place", UserWarning, stacklevel=2)
    raise KeyError(item)


logging.basicConfig(stream=sys.stdout, format="%(levelname)s %(name)s %(funcName)s:%(lineno)d %(message)s")
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    try:
        order("tea")
    except KeyError as error:
        print(sys.exc_info()[1] is error, traceback.format_exception_only(error), traceback.format_exc()[:9])
        print([(frame.name, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)])
print([(each.category.__name__, each.lineno) for each in caught], sys._getframe().f_code.co_name)
print(inspect.signature(order), inspect.isfunction(order), inspect.getmodule(graphlib.CycleError).__name__)
print(list(graphlib.TopologicalSorter({"cake": {"egg"}, "egg": {"hen"}}).static_order()))


class Shop(unittest.TestCase):
    def test_passes(self):
        with self.assertRaises(ZeroDivisionError), self.assertLogs("shop"):
            logging.getLogger("shop").info("dividing")
            1 / 0

    def test_fails(self):
        self.assertEqual([1, 2], [1, 3])


result = unittest.main(argv=["shop"], exit=False, testRunner=unittest.TextTestRunner(io.StringIO())).result
print(result.testsRun, len(result.errors), result.failures[0][1].partition("AssertionError")[2])
with mock.patch("time.time", return_value=5), mock.patch("builtins.open", mock.mock_open(read_data="x")):
    print(logging.time.time(), open("a").read())
