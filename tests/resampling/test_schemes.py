import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.resampling.draws import times_picked
from tests.helpers import METHODS, MODEL, X_ENDS, Z, assert_mean_near, assert_nested, ends

LEVEL = 2 * stats.norm.sf(Z)
X = fs.from_trapezoids(X_ENDS).assign(source=np.repeat(range(5), 2))


def parts(frame):
    """Return the core's left end, the core's length, and the two arms."""
    a1, a2, a3, a4 = ends(frame).T
    return np.array([a2, a3 - a2, a2 - a1, a4 - a3])


@pytest.mark.parametrize(
    ("method", "kept"),
    [
        ("classical", ["a1", "a2", "a3", "a4"]),
        ("va", ["value", "ambiguity"]),
        ("ew", ["expected_value", "width"]),
        ("vaf", ["value", "ambiguity", "fuzziness"]),
        ("vaa", ["value", "ambiguity_left", "ambiguity_right"]),
    ],
)
def test_each_method_keeps_what_it_is_named_for(method, kept):
    drawn = fs.resample(X, method, size=2000, rng=1)
    assert_nested(drawn)
    table = fs.characteristics(drawn)
    assert_allclose(table[kept], fs.characteristics(X)[kept].iloc[table["source"]], atol=1e-12)
    assert stats.chisquare(table["source"].value_counts()).pvalue > LEVEL
    assert table["a1"].nunique() > (4 if method == "classical" else 1000)


@pytest.mark.parametrize(("method", "is_copied"), [("va", 0), ("ew", 0), ("vaf", 1), ("vaa", 1)])
def test_a_triangle_stays_a_triangle(method, is_copied):
    drawn = ends(fs.resample(fs.from_trapezoids([0, 1, 5]), method, size=50, rng=2))
    assert (drawn[:, 1] == drawn[:, 2]).all()
    assert np.allclose(drawn, [0, 1, 1, 5]) == is_copied


# (0, 1, 2, 8) has Val = 7/3, Amb = 5/3, EV = 11/4, h = 9/4, Fuzz = 7/4 and AmbL = 5/12.
@pytest.mark.parametrize(
    ("method", "uniforms"),
    [
        ("va", lambda c, s: [s / (5 / 3), 0.5 + (c - 7 / 3) / (2 * (5 / 3 - s))]),
        ("ew", lambda c, s: [s / (9 / 4), 0.5 + (c - 11 / 4) / (2 * (9 / 4 - s))]),
        ("vaf", lambda c, s: [0.5 + (c - 7 / 3) / (4 / 3 * 7 / 4)]),
        ("vaa", lambda c, s: [s / (2 * 5 / 12)]),
    ],
)
def test_the_free_parts_are_uniform(method, uniforms):
    _, a2, a3, _ = ends(fs.resample(fs.from_trapezoids([0, 1, 2, 8]), method, size=5000, rng=3)).T
    for values in uniforms((a2 + a3) / 2, (a3 - a2) / 2):
        assert stats.kstest(values, "uniform").pvalue > LEVEL


def test_d_mixes_observed_parts_independently():
    drawn = parts(fs.resample(X, "d", size=20_000, rng=4))
    for own, observed in zip(drawn, parts(X), strict=True):
        assert set(own) == set(observed)
    assert np.abs(np.corrcoef(drawn) - np.eye(4)).max() < Z / np.sqrt(20_000)


def test_w_puts_half_a_share_on_each_extreme_and_one_in_each_gap():
    drawn = parts(fs.resample(X, "w", size=20_000, rng=5))[0].round(12)
    assert_mean_near(np.c_[drawn == 0, drawn == 3], 0.1)
    inner = drawn[(drawn > 0) & (drawn < 3)]
    cdf = lambda x: np.interp(x, [0, 1, 2, 2.5, 3], np.linspace(0, 1, 5))  # noqa: E731
    assert stats.kstest(inner, cdf).pvalue > LEVEL


@pytest.mark.parametrize("method", METHODS)
def test_groups_are_resampled_on_their_own(method):
    groups = pd.concat([X.assign(group="near"), fs.add(X, (100, 100, 100)).assign(group="far")])
    table = fs.characteristics(fs.resample(groups, method, size=30, by="group", rng=6))
    assert table["group"].value_counts().to_dict() == {"far": 30, "near": 30}
    assert ((table["value"] > 50) == (table["group"] == "far")).all()


@pytest.mark.parametrize("method", METHODS[1:])
def test_schemes_refuse_curves(method):
    with pytest.raises(ValueError, match=r"'classical'.*to_trapezoids"):
        fs.resample(MODEL.sample(3, rng=1), method)


def test_the_classical_standard_error_has_the_closed_form():
    sample, count = MODEL.sample(40, rng=7), 20_000
    exact = np.sqrt(fs.var(sample, ddof=0) / 40)
    error = fs.standard_error(sample, n_resamples=count, rng=8)
    assert error == pytest.approx(exact, rel=Z / np.sqrt(2 * count))


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_schemes_standard_error_is_that_of_its_resamples(method):
    count = 20_000
    expected = np.sqrt(fs.var(fs.resample(X, method, size=count, rng=9)) / 5)
    error = fs.standard_error(X, method=method, n_resamples=count, rng=10)
    assert error == pytest.approx(expected, rel=Z / np.sqrt(count))


@pytest.mark.parametrize("size", [1, 2, 100, 256, 257, 2**12 - 1, 2**12, 2**16, 2**16 + 1])
def test_the_counts_of_a_classical_resample_are_multinomial(size):
    counts = times_picked(2 * (2**21 // size + 1), size, np.random.default_rng(1))
    assert (counts.sum(axis=1) == size).all()
    assert_mean_near((counts == 0).mean(axis=1), (1 - 1 / size) ** size)
    pearson = ((counts.sum(axis=0) - len(counts)) ** 2).sum() / len(counts)
    assert abs(pearson - (size - 1)) <= Z * np.sqrt(2 * (size - 1))
