"""pandas' own tests of extension arrays, all of them, on numbers with levels of their own."""

import operator

import numpy as np
import pandas as pd
import pytest
from pandas.tests.extension import base
from pandas.tests.extension.conftest import *  # noqa: F403

import pyfuzzysim as fs
from tests.helpers import MODEL

N = fs.FuzzyNumber
A, B, C = N(0, 1, 2), N.from_cuts([0, 0.5, 1], [1, 1.2, 2], [5, 4, 3]), N(5, 7)
ON_PANDAS_3 = int(pd.__version__[0]) >= 3
EXPECTED_FAILURES = {
    "test_plot_on_y_axis": "A fuzzy number is no one height; column.fs.plot() draws it.",
    "test_in_numeric_groupby": "Fuzzy numbers have a sum, though the dtype is not numeric.",
}


def fixture_over(*values):
    return pytest.fixture(params=values)(lambda request: request.param)


# pandas 2.2 keeps these in a conftest of its own that needs its whole development set-up.
all_arithmetic_operators = fixture_over(*pd._testing.arithmetic_dunder_methods)
all_numeric_reductions = fixture_over(
    *["count", "sum", "max", "min", "mean", "prod", "std", "var", "median", "kurt", "skew", "sem"]
)
all_boolean_reductions = fixture_over("all", "any")
all_numeric_accumulations = fixture_over("cumsum", "cumprod", "cummin", "cummax")
comparison_op = fixture_over(
    *(getattr(operator, op) for op in ["eq", "ne", "lt", "le", "gt", "ge"])
)
sort_by_key = fixture_over(None, lambda x: x)
using_copy_on_write = using_infer_string = fixture_over(ON_PANDAS_3)


@pytest.fixture
def dtype():
    return fs.FuzzyDtype()


@pytest.fixture
def data():
    count = 10 if ON_PANDAS_3 else 100
    model = MODEL.replace(original="U(10, 12)", spread_right="U(0, 1)")
    trapezoids = model.sample_piecewise(count - 3, 0, layout="numbers", rng=1)
    curves = model.sample_piecewise(3, 2, layout="numbers", rng=2)
    return pd.concat([trapezoids[:1], curves, trapezoids[1:]])["number"].array


@pytest.fixture
def data_for_twos(data):
    return fs.FuzzyArray([2] * len(data))


@pytest.fixture
def data_missing():
    return fs.FuzzyArray([None, B])


@pytest.fixture
def data_for_sorting():
    return fs.FuzzyArray([B, C, A])


@pytest.fixture
def data_missing_for_sorting():
    return fs.FuzzyArray([B, None, A])


@pytest.fixture
def data_for_grouping():
    return fs.FuzzyArray([B, B, None, None, A, A, B, C])


# pandas 2.2's own tests match some errors against an empty pattern.
@pytest.mark.filterwarnings("ignore:matching against an empty string")
class TestFuzzyArray(base.ExtensionTests):
    @pytest.fixture(autouse=True)
    def _expected_failures(self, request):
        if reason := EXPECTED_FAILURES.get(request.node.originalname):
            request.applymarker(pytest.mark.xfail(reason=reason, strict=True))

    def _get_expected_exception(self, op_name, obj, other):
        # The extension principle gives // and % results that are no fuzzy numbers.
        return TypeError if "floordiv" in op_name or "mod" in op_name else None

    def _compare_other(self, ser, data, op, other):
        if op in (operator.eq, operator.ne):
            return super()._compare_other(ser, data, op, other)
        with pytest.raises(TypeError, match="no one meaning"):
            return op(ser, other)

    def _cast_pointwise_result(self, op_name, obj, other, pointwise_result):
        return pointwise_result.astype("boolean") if op_name in ("eq", "ne") else pointwise_result

    def _supports_reduction(self, ser, op_name):
        return op_name in ("count", "sum", "mean", "median", "min", "max", "var", "std", "sem")

    def _get_expected_reduction_dtype(self, arr, op_name, skipna):
        return "Float64" if op_name in ("var", "std", "sem") else arr.dtype

    def check_reduce(self, ser, op_name, skipna):
        variance, numbers = fs.var(ser), list(ser)
        expected = {
            "count": len(ser),
            "sum": sum(numbers),
            "mean": sum(numbers) / len(ser),
            "median": fs.nest(fs.median(ser))["number"][0],
            "min": min(numbers),
            "max": max(numbers),
            "var": variance,
            "std": np.sqrt(variance),
            "sem": np.sqrt(variance / len(ser)),
        }[op_name]
        result = ser.count() if op_name == "count" else getattr(ser, op_name)(skipna=skipna)
        assert fs.distance(N(0) + result, N(0) + expected).item() < 1e-11

    def _supports_accumulation(self, ser, op_name):
        return op_name == "cumsum"

    def check_accumulate(self, ser, op_name, skipna):
        expected = pd.Series(np.cumsum(np.asarray(ser)), dtype=ser.dtype)
        assert fs.distance(ser.cumsum(skipna=skipna), expected).max() < 1e-11

    def test_round(self, data):
        assert list(data.round(1)) == [round(each, 1) for each in data]
