"""By default, a model is drawn on as many levels as its curves need."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import pyfuzzysim as fs
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.simulation.levels import cuts_corners
from pyfuzzysim_cli.main import main
from tests.helpers import MODEL, ends

STEEP = MODEL.replace(spread_left="Weibull(0.5, 1)")
# For each spread, the mean of the values below s, which is the area of an arm of length s.
AREAS = {
    "Exp(1)": lambda s: special.gammainc(2, s) / special.gammainc(1, s),
    "Gamma(0.2, 1)": lambda s: 0.2 * special.gammainc(1.2, s) / special.gammainc(0.2, s),
    "Weibull(0.5, 1)": lambda s: 2 * special.gammainc(3, s**0.5) / special.gammainc(1, s**0.5),
    "LogNormal(0, 1)": lambda s: (
        np.exp(0.5) * special.ndtr(np.log(s) - 1) / special.ndtr(np.log(s))
    ),
    "Beta(5, 1)": lambda s: 5 * s / 6,
}


def levels_of(frame):
    return np.unique(frame["alpha"])


@pytest.mark.parametrize("spread", AREAS)
@pytest.mark.parametrize("side", ["spread_left", "spread_right"])
def test_each_arm_has_the_area_of_its_curve(spread, side):
    x = fs.RandomLRFI(0, 0, 0, 0, 0).replace(**{side: spread}).sample(2000, rng=1)
    found = fs.characteristics(x)
    areas = AREAS[spread]((found["a4"] - found["a1"]).to_numpy())
    assert_allclose(found["width"], areas, rtol=0.011)


@pytest.mark.parametrize(
    ("spread", "count"),
    [(0, 21), ("U(0, 3)", 21), ("Exp(7)", 25), ("LogNormal(0, 1)", 29), ("Weibull(0.5, 1)", 33)],
)
def test_the_levels_are_even_ones_with_some_gaps_halved(spread, count):
    levels = levels_of(fs.RandomLRFI(0, 0, 0, "U(0, 1)", spread).sample(1))
    assert len(levels) == count
    assert np.isin(np.arange(21) / 20, levels).all()
    halvings = np.log2(np.diff(levels) * 20)
    assert_allclose(halvings, halvings.round(), atol=1e-9)


def test_the_papers_model_keeps_its_levels_in_every_release():
    assert_array_equal(levels_of(MODEL.sample(1))[:7], [0, *(0.05 / 2.0 ** np.arange(4, -2, -1))])


def test_a_seed_gives_the_same_cuts_at_the_even_levels():
    x, even = STEEP.sample(9, rng=1), STEEP.sample(9, 21, rng=1)
    assert x[x["alpha"].isin(even["alpha"])].reset_index(drop=True).equals(even)


def test_every_generator_follows_the_curves(capsys):
    design = pd.DataFrame(index=range(2))
    table = fs.RandomTable({"a": STEEP, "b": MODEL})
    seen = []
    fs.estimator_study(STEEP, {"m": lambda x: seen.append(x) or fs.mean(x)}, n=2, replications=2)
    fs.power_study(STEEP, n=2, test=lambda x: seen.append(x) or 0.5, replications=1)
    columns = [STEEP.sample_for(design), table.sample(2)["a"], table.expectation()["a"]]
    frames = [STEEP.expectation(), STEEP.sample_intuitionistic(2, 1, 1), *map(fs.unnest, columns)]
    for frame in frames + seen:
        assert_array_equal(levels_of(frame), levels_of(STEEP.sample(1)))
    main(["simulate", "0", "0", "0", "Weibull(0.5, 1)", "Exp(1)", "-n", "1"])
    assert len(capsys.readouterr().out.splitlines()) == 1 + len(levels_of(STEEP.sample(1)))


def test_each_model_of_a_mixture_is_exact_at_all_its_levels():
    inner = fs.mixture([MODEL, MODEL.sample_piecewise(3, 0, rng=1)], [0.9, 0.1])
    x = fs.mixture([inner, STEEP], [0.5, 0.5]).sample(20, rng=1)
    assert_array_equal(levels_of(x), np.union1d(*(levels_of(m.sample(1)) for m in (MODEL, STEEP))))
    plain = fs.mixture([MODEL, STEEP], [0.5, 0.5]).sample(20, rng=1).query("component == 0")
    assert_allclose(fs.alpha_cuts(plain, model=MODEL)["upper"], plain["upper"])


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_samples_on_different_levels_are_joined_saved_and_tested(suffix, tmp_path):
    x, y = MODEL.sample(30, rng=1), STEEP.sample(30, rng=2)
    both = pd.concat([fs.nest(x).assign(g="x"), fs.nest(y).assign(g="y")], ignore_index=True)
    getattr(both, f"to_{suffix}")(tmp_path / f"x.{suffix}", index=False)
    read = fs.read_table(tmp_path / f"x.{suffix}")
    assert_array_equal(
        ends(read[["number"]], "support_core"), ends(both[["number"]], "support_core")
    )
    statistic = fs.two_sample_test(x, y, method="wald").statistic
    assert fs.two_sample_test(read, by="g", method="wald").statistic == pytest.approx(statistic)


def test_curves_that_no_levels_follow_are_refused():
    class Rough:
        """A made-up distribution whose quantiles are too noisy to follow."""

        def support(self):
            return 0, 2

        def icdf(self, p):
            return p * (1 + np.sin(1e9 * p) ** 2)

    with pytest.raises(ValueError, match="alphas must be given for the spreads"):
        fs.RandomLRFI(0, 0, 0, Rough(), stats.lomax(4)).sample(1)


@pytest.mark.parametrize(("bend", "is_cut"), [(0.0095, False), (0.0105, True)])
def test_a_polygon_cuts_corners_where_it_misses_a_hundredth_of_the_arms(bend, is_cut):
    # Two straight arms of length 1 have an area of 1. This knot is `2 * bend` off its line.
    lower = np.array([[100, 100.5 - 2 * bend, 101]])
    number = Polygons(np.array([0, 0.5, 1]), lower, np.array([[103, 102.5, 102]]))
    assert cuts_corners(number, np.array([0.0, 1])) == is_cut


def test_the_rows_of_a_sample_count_its_knots_and_both_ends():
    with pytest.raises(ValueError, match="300,000,000"):
        MODEL.sample_piecewise(10**8, knots=1)


def test_a_mixture_prints_its_shares_and_whether_they_are_exact():
    mixed = fs.mixture([MODEL, STEEP], [0.9, 0.1], exact=True)
    assert repr(mixed) == f"exactly 0.9 * {MODEL!r} + 0.1 * {STEEP!r}"
