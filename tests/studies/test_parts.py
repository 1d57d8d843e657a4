"""The small parts of the studies, each against a closed form."""

import enum
import threading
import warnings
from collections import Counter
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.core.skewness import SKEWED
from pyfuzzysim.studies import size_search
from pyfuzzysim.studies.fingerprint import Fingerprint, changed_paths
from pyfuzzysim.studies.own_tests import _least_possible
from pyfuzzysim.studies.totals import Tally, warning_about_floor
from tests.helpers import MODEL

CRISP = fs.RandomLRFI("N(0, 1)", 0, 0, 0, 0)
QUICK = {"knots": 0, "progress": False, "rng": 1}


def searched(effect, max_n=5000, replications=4000):
    """Search the exact power of a z test. Return the curve, and what was asked for."""
    totals, asked = SimpleNamespace(tallies={}, replications=Counter()), []

    def add(sizes, count):
        asked.append((list(sizes), count))
        for size in sizes:
            totals.replications[size] += count
            power = stats.norm.cdf(effect * size**0.5 - stats.norm.isf(0.025))
            totals.tallies[size] = Tally(np.array(power * totals.replications[size]))

    return size_search.search_curve(add, totals, 0.8, 0.05, max_n, replications), asked, totals


def test_the_search_doubles_and_then_closes_in():
    answer = ((stats.norm.ppf(0.8) + stats.norm.isf(0.025)) / 0.3) ** 2  # 87.2
    curve, asked, totals = searched(0.3)
    assert asked[:5] == [([size], 50) for size in (6, 12, 24, 48, 96)]
    assert [count for _, count in asked[5:]] == [300, 700, 2000]
    for (sizes, _), factors in zip(asked[5:], [(0.7, 1.3), (0.88, 1.12), (1,)], strict=True):
        assert_allclose(sizes, answer * np.array(factors), rtol=0.03)
    assert curve.size_for(0.8) == pytest.approx(answer, rel=0.003)
    assert curve.power_at(answer) == pytest.approx(0.8, abs=0.002)
    # Near the answer, the power is a share of all those replications.
    near = sum(count for size, count in totals.replications.items() if size > answer / 2.1)
    slope = stats.norm.pdf(stats.norm.ppf(0.8)) * 0.3 / (2 * answer**0.5)
    reach = 1.96 * np.sqrt(0.8 * 0.2 / near) / slope
    assert_allclose(np.subtract(curve.interval_for(0.8), answer), [-reach, reach], rtol=0.07)


def test_the_search_gives_up_only_where_the_power_is_clearly_short():
    # Three standard errors of 50 replications below 0.8 is 0.63.
    for power, gives_up in [(0.62, True), (0.64, False)]:
        effect = (stats.norm.ppf(power) + stats.norm.isf(0.025)) / 20**0.5
        curve, asked, _ = searched(effect, max_n=20)
        assert (curve is None) == gives_up
        assert max(size for sizes, _ in asked for size in sizes) == 20


def test_a_tally_adds_and_sums_up_its_warnings():
    first = Tally(np.ones(2), 4, Counter({"off by 1.5": 1, SKEWED: 2}), {("a", "b")}, {"0"})
    second = Tally(np.ones(2), 4, Counter({"off by -20": 2}), {("c", "d")}, {"1"})
    both = first + second
    assert (both.sums.tolist(), len(both.ran), both.returned) == ([2, 2], 2, {"0", "1"})
    with pytest.warns(fs.ReliabilityWarning, match=r"^In 3 of the study's 8 calls: off by 1.5$"):
        both.warn_once()
    both.take_warnings([SKEWED, SKEWED, *"abcde"])
    with pytest.warns(fs.ReliabilityWarning, match="There were 2 more kinds") as said:
        both.warn_once()
    assert str(said[0].message).count("In 3 of") == 2
    assert "n_resamples of 200 or more" in warning_about_floor(0.01, 0.005)


@pytest.mark.parametrize(
    ("pvalue", "resamples", "least"), [(0.3, 9, 0.1), (0.35, 9, 0), (0, 9, 0), (0.3, None, 0)]
)
def test_a_pvalue_shows_its_floor_where_it_is_a_multiple_of_it(pvalue, resamples, least):
    assert _least_possible(pvalue, resamples) == least


class Colour(enum.Enum):
    RED = 1
    BLUE = 2


class Holder:
    def __init__(self, value):
        self.value = value

    @property
    def twice(self):
        return 2 * self.value

    def __call__(self):
        return self.twice


def closing_over(value):
    return lambda: value


@pytest.mark.parametrize(
    "make",
    [
        float,
        str,
        lambda k: Colour(k),
        lambda k: {"a", str(k)},
        lambda k: {"a": [(k,)]},
        lambda k: np.array([0.5, k]),
        lambda k: np.array([1.0]) * 2**k,
        lambda k: np.array([None, k]),
        lambda k: np.array(str(k)),
        lambda k: pd.DataFrame({"a": [k]}),
        lambda k: fs.FuzzyNumber(0, k),
        lambda k: fs.to_fuzzy([(0, k)]),
        lambda k: MODEL.replace(original=k),
        lambda k: stats.norm(k),
        lambda k: stats.norm(scale=k),
        lambda k: np.random.default_rng(k),
        lambda k: partial(max, k),
        lambda k: partial(max, default=k),
        lambda k: [None, np.mean, np.median][k],
        lambda k: [None, np, pd][k],
        lambda k: lambda x=k: x,
        lambda k: lambda *, x=k: x,
        lambda k: eval(f"lambda: [{k} for _ in 'a']"),
        closing_over,
        Holder,
        lambda k: Holder(k).__call__,
    ],
)
def test_a_fingerprint_tells_values_apart_and_knows_the_same_one_again(make):
    first, again, other = (Fingerprint({"it": make(k)}) for k in (1, 1, 2))
    assert first.digests == again.digests != other.digests
    assert first.is_whole


def test_a_fingerprint_passes_over_rounding_and_knows_what_it_cannot_see():
    first, second = ({"a": value, "b": np.array([value])} for value in (0.3, 0.1 + 0.2))
    assert Fingerprint(first).digests == Fingerprint(second).digests
    assert not Fingerprint({"it": [0, threading.Lock()]}).is_whole
    assert not Fingerprint({"it": [].append}).is_whole
    loop = []
    loop.append(loop)
    assert Fingerprint({"it": loop}).is_whole
    now = {"log": "1", "log[0]": "1", "logs": "1", "same": "1"}
    assert changed_paths(now, {"same": "1", "gone": "1"}, ["log"]) == ["logs", "gone"]


def test_each_option_reaches_the_samples_that_a_test_gets():
    seen = []

    def test(x, y, theta, n_resamples, method, as_published, progress, seed):
        sizes = [each["sample_id"].nunique() for each in (x, y)]
        ends = [x["upper"].max(), y["upper"].max(), x["alpha"].nunique()]
        seen.append([*sizes, *ends, theta, n_resamples, method, as_published, progress, type(seed)])
        return 0.2

    model, other = (fs.RandomLRFI(at, 0, 0, 0, 0) for at in (1, 5))
    options = {"test": test, "other": other, "shift": 2, "theta": 4, "n_resamples": 7}
    options |= {"method": "va", "significance": 0.2, "bounds": (0, 5), "progress": False}
    table = fs.power_study(
        model, n=3, n_other=6, alphas=4, as_published=True, replications=2, **options
    )
    assert seen == [[3, 6, 3, 5, 4, 4, 7, "va", True, False, int]] * 2
    assert table[["n_other", "rejections", "realised_shift"]].to_numpy().tolist() == [[6, 2, 2]]
    assert_allclose(table[["ci_low", "ci_high"]], [[0.025**0.5, 1]])
    seen.clear()
    plan = fs.sample_size(model, ratio=2, knots=1, replications=20, **options | {"shift": 9})
    assert seen[0] == [6, 12, 5, 5, 3, 4, 7, "va", False, False, int]
    assert (plan.n, plan.n_low, plan.realised_shift) == (6, 6, 4)


def test_the_errors_of_an_estimator_with_a_known_bias():
    estimates = iter([1, 3] * 2)
    estimators = {"plain": lambda x: next(estimates) - 9, "fuzzy": lambda x: fs.FuzzyNumber(-3, 3)}
    target = {"plain": -5, "fuzzy": fs.FuzzyNumber(1)}
    table = fs.estimator_study(
        CRISP, estimators, n=1, target=target, theta=2, replications=4, **QUICK
    )
    squares = np.array([9, 1] * 2)
    expected = [[-2, 1, 5, stats.sem(squares)], [19**0.5, 0, 1 + 2 * 9, 0]]
    assert_allclose(table[["bias", "variance", "mse", "mse_se"]], expected, atol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "two_sample", "groups": 3}, "groups must be left out"),
        ({"test": "paired", "correlation": 0, "n_other": 9}, "n_other must be left out"),
        ({"test": "one_sample", "n_other": 9}, "n_other must be left out"),
        ({"test": "two_sample", "correlation": 0.5}, "correlation must be left out"),
        ({"test": "paired", "correlation": -1.1}, r"correlation must lie in \[-1, 1\]"),
        ({"test": "energy", "as_published": True}, "as_published must be left out"),
        ({"test": lambda x: 0.5, "other": CRISP}, "other must be left out"),
        ({"test": lambda x, y, z: 0.5}, "got one that needs x, y, z"),
        ({"test": "two_sample", "n_other": [4, 5]}, "one for each n"),
    ],
)
def test_an_option_that_the_test_cannot_use_is_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fs.power_study(CRISP, n=5, **QUICK | options)


def test_sample_size_passes_on_its_design():
    options = {"shift": 30, "replications": 20, "n_resamples": 99, "progress": False, "rng": 1}
    with pytest.raises(ValueError, match="groups must be left out"):
        fs.sample_size(CRISP, groups=3, **options)
    with pytest.raises(ValueError, match="correlation must be left out"):
        fs.sample_size(CRISP, correlation=0.5, **options)
    with pytest.raises(ValueError, match="alphas, as a count"):
        fs.sample_size(MODEL, alphas=1, **options)


def test_a_bounded_or_balanced_study_runs_each_shift_on_its_own():
    options = {"n": 20, "test": "two_sample", "n_resamples": 199, "replications": 20, **QUICK}
    at_the_ceiling = fs.RandomLRFI("U(8, 10)", 0, 0, 0, 0, bounds=(0, 8.2))
    with warnings.catch_warnings(action="ignore"):
        assert fs.power_study(at_the_ceiling, shift=9, **options)["rejections"].item() < 10
    wide = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)")
    assert fs.power_study(wide, shift=9, theta="balanced", **options)["rejections"].item() > 15


def test_the_default_target_is_the_populations_mean():
    model = fs.RandomLRFI(3, 0, 0, 1, 2)
    table = fs.estimator_study(model, {"mean": fs.mean}, n=2, replications=2, **QUICK)
    assert table["mse"].item() == pytest.approx(0, abs=1e-20)


def test_sample_size_reports_the_warnings_of_the_sizes_near_its_answer():
    def test(x):
        warnings.warn("a doubt", stacklevel=1)
        return 0.01

    with pytest.warns(fs.ReliabilityWarning, match="calls: a doubt"):
        assert fs.sample_size(CRISP, test=test, replications=20, **QUICK).n == 6
