import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge
from tests.helpers import assert_nested, ends, polygon, shuffled

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)

positive = st.floats(0.05, 50)
spreads = st.one_of(
    st.just(0),
    st.floats(1e-12, 1e6).map("U(0, {})".format),
    *(positive.map(f"{name}({{}})".format) for name in ("Exp", "Chisq", "HalfNormal")),
    *(
        st.builds(f"{name}({{}}, {{}})".format, positive, positive)
        for name in ("Gamma", "Beta", "Weibull")
    ),
)
originals = st.builds("N({}, {})".format, st.floats(-1e9, 1e9), positive)
models = st.builds(fs.RandomLRFI, originals, spreads, spreads, spreads, spreads)
seeds = st.integers(0, 2**32)
values = st.floats(-1e9, 1e9, allow_subnormal=False)


@st.composite
def numbers(draw, sample_id=0):
    inner = draw(st.sets(st.floats(1e-9, 1, exclude_max=True), max_size=3))
    alpha = [0, *sorted(inner), 1]
    knots = sorted(draw(st.lists(values, min_size=2 * len(alpha), max_size=2 * len(alpha))))
    return polygon(alpha, knots[: len(alpha)], knots[::-1][: len(alpha)], sample_id)


samples = st.integers(1, 4).flatmap(lambda n: st.tuples(*map(numbers, range(n)))).map(pd.concat)


@quick
@given(models, st.integers(1, 30), st.integers(0, 12), seeds)
def test_cuts_nest_for_any_distributions_and_sizes(model, n, knots, seed):
    assert_nested(model.sample_piecewise(n, knots, rng=seed))
    limit = model.sample(n, knots + 2, rng=seed)
    assert_nested(limit)
    assert_nested(fs.alpha_cuts(limit, 7, model=model))


@quick
@given(samples, seeds)
def test_layouts_row_order_and_index_do_not_matter(frame, seed):
    cuts = fs.alpha_cuts(frame)
    assert_nested(cuts)
    for other in (shuffled(frame, seed % 1000), shuffled(fs.to_knots(frame), seed % 1000)):
        assert_frame_equal(fs.alpha_cuts(other), cuts, check_exact=True)


@quick
@given(samples, st.sampled_from([fs.alpha_cuts, fs.to_knots]))
def test_files_round_trip(frame, layout):
    frame = layout(frame)
    for content in (frame.to_csv().encode(), frame.to_parquet()):
        assert_frame_equal(fs.read_sample(io.BytesIO(content)), frame, check_exact=True)


@pytest.mark.r("FuzzyNumbers")
@quick
@given(samples, st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=5))
def test_r_round_trips(frame, text):
    frame = fs.alpha_cuts(frame.assign(sample_id=text + frame["sample_id"].astype(str), note=text))
    for convert in (r_bridge.to_fuzzy_numbers, r_bridge.to_data_frame):
        assert_frame_equal(r_bridge.from_r(convert(frame)), frame, check_exact=True)


@quick
@given(numbers(), numbers(), numbers(), positive)
def test_the_distance_is_a_metric(a, b, c, theta):
    def d(x, y):
        return fs.distance(x, y, theta=theta).item()

    rounding = 1e-13 * max(x[["lower", "upper"]].abs().max().max() for x in (a, b, c)) + 1e-150
    assert d(a, a) == 0 < d(a, fs.add(a, (0, 0, 1)))
    assert d(a, b) == d(b, a)
    assert d(a, c) <= d(a, b) + d(b, c) + rounding


@quick
@given(samples, st.sampled_from(["nearest", "expected_interval"]))
def test_approximations_are_trapezoids(frame, approximation):
    assert (np.diff(ends(frame, approximation), axis=1) >= 0).all()


@pytest.mark.filterwarnings("ignore:.*position alone")
@quick
@given(
    st.lists(st.lists(values, min_size=4, max_size=4).map(sorted), min_size=1, max_size=4),
    st.sampled_from(",;\t| "),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.booleans(),
    st.booleans(),
)
def test_the_reader_gives_the_table_back_or_refuses(rows, sep, decimal, encoding, header, index):
    table = pd.DataFrame(rows, columns=["a1", "a2", "a3", "a4"])
    text = table.to_csv(sep=sep, decimal=decimal, header=header, index=index)
    try:
        frame = fs.read_sample(io.BytesIO(text.encode(encoding)))
    except ValueError as error:
        assert str(error).startswith("the file")  # noqa: PT017
        # Only a file with no header, or with a number such as 1,234, has two readings.
        assert not header or re.search(r"\b[1-9]\d{0,2}[.,]\d{3}\b", text)
    else:
        assert ends(frame).tolist() == rows


cells = st.sampled_from(
    [
        *[
            "0",
            "1",
            "2.5",
            "2,5",
            "NA",
            "a1",
            "a2",
            "x",
            "sample_id",
            "alpha",
            "lower",
            "upper",
            "side",
            '"',
            "é",
        ],
        "",
        " ",
    ]
)


@settings(quick, max_examples=400)
@given(
    st.one_of(
        st.binary(max_size=40),
        st.lists(st.lists(cells, max_size=5).map(",".join), max_size=4)
        .map("\n".join)
        .map(str.encode),
    )
)
def test_the_reader_raises_only_its_own_errors(content):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            frame = fs.read_sample(io.BytesIO(content))
        except (ValueError, TypeError) as error:
            assert str(error).startswith(("the file", "The label column"))  # noqa: PT017
        else:
            assert "sample_id" in frame


@quick
@given(samples, seeds)
def test_nesting_text_and_parquet_lose_nothing(frame, seed):
    frame = frame.assign(sample_id=(frame["sample_id"] + seed) % 5).reset_index(drop=True)
    table = fs.nest(frame)
    from_text = table.assign(number=fs.to_fuzzy(table["number"].map(str)))
    from_parquet = pd.read_parquet(io.BytesIO(table.to_parquet()))
    for each in (table, from_text, from_parquet):
        assert_frame_equal(fs.unnest(each), frame, check_exact=True)


@quick
@given(numbers(), st.sets(st.floats(0, 1), max_size=4))
def test_equal_numbers_hash_alike(frame, levels):
    finer = fs.alpha_cuts(frame, sorted({*frame["alpha"], *levels}))
    first, second = (fs.nest(each)["number"][0] for each in (frame, finer))
    assert first == second
    assert hash(first) == hash(second)
    assert fs.to_fuzzy([first, second]).nunique() == 1


@quick
@given(numbers(), numbers(), st.integers(0, 20), st.floats(0, 1), st.floats(0, 1))
def test_the_cut_of_a_product_holds_the_product_of_any_two_points(a, b, step, s, t):
    x, y = (fs.nest(each)["number"][0] for each in (a, b))
    points = [np.interp(share, [0, 1], each.cut(step / 20)) for each, share in ((x, s), (y, t))]
    lower, upper = (x * y).cut(step / 20)
    rounding = 1e-14 * np.abs(x.ends).max() * np.abs(y.ends).max() + 1e-300
    assert lower - rounding <= points[0] * points[1] <= upper + rounding
