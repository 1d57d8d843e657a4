from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pyfuzzysim as fs
from pyfuzzysim.simulation.distributions.families import FAMILIES, UNIFORM, Placed
from pyfuzzysim.simulation.distributions.kinds import NamedDistribution
from pyfuzzysim.simulation.streams import Streams, above_zero
from tests.helpers import MODEL, Z, assert_mean_near, assert_nested, ends, example_1, grid

# A Kolmogorov-Smirnov check as strict as Z standard errors.
LEVEL = 2 * stats.norm.sf(Z)


def test_example_1_of_the_paper():
    frame = example_1()
    assert frame.columns.tolist() == ["sample_id", "alpha", "lower", "upper", "original"]
    assert frame["sample_id"].dtype == np.int64
    expected = [
        [0, 0, 1.550, 2.313, 1.717],
        [0, 1 / 3, 1.579, 2.283, 1.717],
        [0, 2 / 3, 1.590, 2.179, 1.717],
        [0, 1, 1.607, 2.127, 1.717],
    ]
    assert_allclose(frame, expected, atol=1e-12)


@pytest.mark.parametrize("n", [1, 5001])
def test_a_frame_of_any_size_is_an_ordinary_one(n):
    centre = np.arange(float(n))
    frame = fs.from_draws(centre, 1, 2, 3, 4, [], [])
    expected = pd.DataFrame(
        {
            "sample_id": np.arange(n, dtype=np.int64).repeat(2),
            "alpha": np.tile([0.0, 1.0], n),
            "lower": np.add.outer(centre, [-4, -1]).ravel(),
            "upper": np.add.outer(centre, [6, 2]).ravel(),
            "original": centre.repeat(2),
        }
    )
    assert_frame_equal(frame, expected, check_index_type=True)
    for table in (frame, expected):
        table.loc[0, "lower"] = -9.0
        table["upper"] = table["upper"].astype(int)
        table.columns.name = "part"
    assert_frame_equal(frame, expected)
    assert fs.from_draws(centre, 1, 2, 3, 4, [], []).columns.name is None


def test_draws_broadcast():
    frame = fs.from_draws([0, 10], 1, 2, [3, 4], 5, [[1], [2]], [4])
    assert grid(frame, "lower").tolist() == [[-4, -2, -1], [5, 7, 9]]
    assert grid(frame, "upper").tolist() == [[7, 6, 2], [17, 16, 12]]


@pytest.mark.parametrize(
    "distribution", [stats.expon(scale=2), stats.uniform(0, 2), stats.gamma(2.5), stats.triang(0.3)]
)
def test_the_limit_satisfies_theorem_1(distribution):
    frame = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", distribution, distribution).sample(
        200, [0, 0.1, 0.7, 1], rng=1
    )
    for column in ("lower", "upper"):
        arm = grid(frame, column)
        distance = np.abs(arm - arm[:, -1:])
        membership = 1 - distribution.cdf(distance) / distribution.cdf(distance[:, :1])
        assert_allclose(membership, grid(frame, "alpha"), atol=1e-9)


def test_the_five_draws_have_their_distributions_and_are_independent():
    distributions = [
        stats.norm(1, 2),
        stats.uniform(),
        stats.expon(),
        stats.gamma(2),
        stats.beta(2, 5),
    ]
    frame = fs.RandomLRFI(*distributions).sample_piecewise(20_000, 0, rng=2)
    (a1, a2, a3, a4), o = ends(frame).T, grid(frame, "original")[:, 0]
    draws = [o, o - a2, a3 - o, a2 - a1, a4 - a3]
    for values, distribution in zip(draws, distributions, strict=True):
        assert stats.kstest(values, distribution.cdf).pvalue > LEVEL
    assert np.abs(np.corrcoef(draws) - np.eye(5)).max() < Z / np.sqrt(len(o))


@pytest.mark.parametrize("knots", [3, 17, 18])
def test_knots_are_order_statistics_of_the_truncated_distribution(knots):
    upper = grid(MODEL.sample_piecewise(20_000, knots, rng=3), "upper")
    distance = upper - upper[:, -1:]
    shares = stats.expon.cdf(distance[:, 1:-1]) / stats.expon.cdf(distance[:, :1])
    for share, rank in zip(shares.T, range(knots, 0, -1), strict=True):
        assert stats.kstest(share, stats.beta(rank, knots + 1 - rank).cdf).pvalue > LEVEL


@pytest.mark.parametrize("knots", [24, 99, 399, 1599])
def test_piecewise_arms_close_in_on_the_limit_as_one_over_root_k(knots):
    piecewise = MODEL.sample_piecewise(300, knots, rng=4)
    limit = MODEL.sample(300, knots + 2, rng=4)
    arm = grid(limit, "lower")
    # The left spread is uniform, so a knot's share of it is a uniform order statistic. Those
    # have variance alpha (1 - alpha) / (k + 2), which averages 1 / (6 (k + 1)) over the k + 1 gaps.
    miss = (grid(piecewise, "lower") - arm) / (arm[:, -1:] - arm[:, :1])
    assert_mean_near((miss**2).sum(axis=1) / (knots + 1), knots / (6 * (knots + 1) ** 2))


@pytest.mark.parametrize("n", [7, 20_000, 110_000])
def test_one_seed_gives_the_same_supports_for_all_levels(n):
    model = fs.RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "Gamma(2.5,1)", "Beta(2,5)")
    frames = [model.sample_piecewise(n, knots, rng=5) for knots in (0, 6)]
    frames += [model.sample(n, alphas, rng=5) for alphas in (3, [0, 0.1, 0.2, 1])]
    outer = [frame[frame["alpha"] % 1 == 0].reset_index(drop=True) for frame in frames]
    for frame, other in zip(frames[1:], outer[1:], strict=True):
        assert_nested(frame)
        assert_frame_equal(other, outer[0], check_exact=True)


def test_threads_do_not_change_a_sample(monkeypatch):
    frames = []
    for threads in ("1", "3"):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        frames.append(MODEL.sample_piecewise(100_000, 10, rng=6))
    assert_frame_equal(*frames, check_exact=True)
    assert grid(frames[0], "original")[:, 0].std() == pytest.approx(1, abs=Z / np.sqrt(200_000))
    assert len(np.unique(frames[0]["original"])) == 100_000


@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.MT19937])  # of 64 and of 32 bits
def test_lanes_are_numpys_own_stream_from_four_raw_words(bits):
    streams = Streams.from_generator(np.random.Generator(bits(8)))
    for key, lanes in [((), streams), ((2,), streams.child(2))]:
        seed = np.random.SeedSequence(bits(8).random_raw(4).tolist(), spawn_key=key)
        for lane in (1, 0, 2):
            expected = np.random.Generator(np.random.PCG64(seed).advance(lane * 2**64)).random(21)
            drawn = lanes.fill(np.empty((3, 5)), lane, slice(2, 7))
            assert drawn.ravel().tolist() == expected[6:].tolist()


def test_a_uniform_of_zero_is_lifted_below_every_other():
    # NumPy's uniforms are the multiples of 2**-53.
    assert above_zero(np.array([0.5, 0, 2**-53])).tolist() == [0.5, 2**-54, 2**-53]
    assert above_zero(np.array([[0.5, 0.25], [0, 0]])).tolist() == [[0.5, 0.25], [2**-54, 2**-54]]
    assert above_zero(np.empty((5, 0))).shape == (5, 0)


def test_a_generator_moves_on_and_global_state_is_left_alone():
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    rng = np.random.default_rng(7)
    first, second = MODEL.sample(3, rng=rng), MODEL.sample(3, rng=rng)
    assert_frame_equal(first, MODEL.sample(3, rng=7))
    assert not np.isin(first["original"], second["original"]).any()
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


@pytest.mark.parametrize("original", ["N(0, 1)", "N(1e9, 1)", stats.cauchy()])
@pytest.mark.parametrize(
    "spread", [0, "U(0, 1e-12)", "Gamma(0.05, 1)", "Beta(0.1, 3)", stats.lomax(0.3)]
)
def test_hard_distributions_give_nested_cuts(original, spread):
    model = fs.RandomLRFI(original, 0, 0, spread, spread)
    assert_nested(model.sample_piecewise(3000, 10, rng=8))
    assert_nested(model.sample(3000, rng=8))


@pytest.mark.parametrize("step", [1e-15, 1e-13, 2e-9])
def test_cuts_are_nested_though_a_closed_form_errs_in_its_twelfth_digit(step):
    def with_error(chances, scale):
        chances *= 1 + 1e-12 * np.sin(1e16 * chances)

    inexact = UNIFORM._replace(finish=with_error)
    spread = NamedDistribution(replace(FAMILIES["u"], closed_form=inexact), Placed())
    close = 0.5 + step * np.arange(10)
    assert_nested(fs.RandomLRFI(0, 0, 0, "Exp(1)", spread).sample(100, [0, *close, 1], rng=8))


def test_the_limit_on_rows_counts_both_arms_in_the_knots_layout():
    with pytest.raises(ValueError, match="knots layout, would make 250,000,000 rows"):
        MODEL.sample(5_000_000, layout="knots")


@pytest.mark.parametrize("n", [0, 4])
def test_the_knots_layout_is_the_same_sample(n):
    assert_frame_equal(MODEL.sample(n, layout="knots", rng=9), fs.to_knots(MODEL.sample(n, rng=9)))
    assert MODEL.sample_piecewise(n, 2).dtypes.equals(example_1().dtypes)
