import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import widened_interval

SURVEY = fs.make_survey(60, rng=1)
ITEMS = ["q1", "q2", "q3", "q4", "q5"]
KINDS = ["curves", "intervals", "mean", "box", "summary"]


def row_names(ax):
    """Return the names on the y axis, from the top down."""
    return [ax.get_yticklabels()[at].get_text() for at in np.argsort(-ax.get_yticks())]


def test_a_summary_has_each_means_support_and_core_and_scipys_interval():
    ax = fs.plot(SURVEY, by="arm", kind="summary")
    assert row_names(ax) == ITEMS
    groups = [own.dropna().fs for item in ITEMS for _, own in SURVEY.groupby("arm")[item]]
    supports = np.array(ax.collections[0].get_segments())
    assert_allclose(supports[..., 0], [[each.a1.mean(), each.a4.mean()] for each in groups])
    assert (np.diff(supports[:, 0, 1]) < 0).all()
    cores = [bar.get_bbox().intervalx for bar in ax.patches]
    assert_allclose(cores, [[each.a2.mean(), each.a3.mean()] for each in groups])
    intervals = [bar.get_segments()[0][:, 0] for bar in ax.collections[1:]]
    values = (each.expected_value.to_numpy(float) for each in groups)
    assert_allclose(intervals, [stats.ttest_1samp(v, 0).confidence_interval() for v in values])


def test_a_summary_widens_the_interval_of_skewed_answers():
    values = stats.lognorm.ppf(np.linspace(0.01, 0.99, 30), 1.5)
    ax = fs.plot(fs.to_fuzzy(values), kind="summary")
    assert ax.collections[-1].get_segments()[0][:, 0] == pytest.approx(widened_interval(values))


def test_counts_are_shares_of_the_answers_given_in_rising_order():
    low, high = "(1, 1, 2)", "(4, 5, 5)"
    table = pd.DataFrame(
        {"a": fs.to_fuzzy([high, low, high, high]), "b": fs.to_fuzzy([low, None, low, low])}
    )
    ax = fs.plot(table, kind="counts")
    assert row_names(ax) == ["a", "b"]
    assert [bar.get_width() for bar in ax.patches] == [25, 100, 75, 0]
    assert [text.get_text() for text in ax.texts] == ["1", "3", "3", ""]
    assert [text.get_text() for text in ax.figure.legends[0].get_texts()] == [low, high]
    with pytest.raises(ValueError, match="at most 15 different answers"):
        fs.plot(SURVEY, kind="counts")


@pytest.mark.parametrize("by", [None, "arm"])
@pytest.mark.parametrize("kind", KINDS)
def test_long_wording_leaves_room_for_the_axes_and_titles_apart(kind, by):
    wording = "It is difficult to get the information that I need from the people in team "
    table = SURVEY.rename(columns={item: wording + item for item in ITEMS})
    axes = np.ravel(fs.plot(table, by=by, kind=kind))
    figure = axes[0].figure
    figure.draw_without_rendering()
    assert min(ax.get_position().width for ax in axes) * figure.get_figwidth() > 2
    titles = [ax.title.get_window_extent() for ax in axes if ax.get_title()]
    assert all(title.count_overlaps(titles) == 1 for title in titles)


@pytest.mark.parametrize("kind", ["intervals", "box", "summary"])
def test_groups_in_rows_are_named_and_lie_where_their_names_are(kind):
    table = pd.DataFrame({"shop": list("aaabbb"), "taste": fs.to_fuzzy([1, 2, 3, 11, 12, 13])})
    ax = fs.plot(table, by="shop", kind=kind)
    assert (ax.get_xlabel(), ax.get_ylabel(), row_names(ax)) == ("taste", "shop", ["a", "b"])
    lines = [c for c in ax.collections if hasattr(c, "get_segments") and c.get_segments()]
    x, y = np.vstack(lines[0].get_segments()).T
    assert y[x < 5].min() > np.mean(ax.get_yticks()) > y[x > 5].max()


def test_groups_differ_in_black_and_white():
    styles = fs.plot(SURVEY, items="q1", by="site", kind="mean").collections[-1].get_linestyle()
    assert len(set(map(str, styles))) == 3


def test_seaborns_keywords_work_or_get_advice_that_does():
    axes = fs.plot(SURVEY, items="q1", hue="arm", col="site", figsize=(9, 2))
    assert [ax.get_title() for ax in axes] == ["site: east", "site: north", "site: west"]
    assert tuple(axes[0].figure.get_size_inches()) == (9, 2)
    with pytest.raises(TypeError, match=r"got 'x'\. Name the fuzzy columns in items="):
        fs.plot(SURVEY, x="q1")
    with pytest.raises(TypeError, match=r"got 'order'\. Make the column a Categorical"):
        fs.plot(SURVEY, order=["treated", "control"])
    ordered = SURVEY.assign(arm=pd.Categorical(SURVEY["arm"], ["treated", "control"]))
    assert row_names(fs.plot(ordered, items="q1", by="arm", kind="box")) == ["treated", "control"]


def test_seaborns_palette_is_followed():
    import seaborn

    with pyplot.rc_context():
        seaborn.set_palette(["red", "blue"])
        ax = fs.plot(SURVEY, items="q1", by="arm", kind="mean")
    assert ax.collections[-1].get_colors()[:, :3].tolist() == [[1, 0, 0], [0, 0, 1]]


def test_a_fit_is_drawn_with_numpys_line_and_residuals():
    table = SURVEY.dropna(subset="q1")
    age, values = table["age"].to_numpy(), table["q1"].fs.expected_value.to_numpy(float)
    line = np.polyfit(age, values, 1)
    effects, fitted, residuals = fs.lm("q1 ~ age", table).plot()
    assert row_names(effects) == ["age"]
    assert_allclose(effects.lines[1].get_xdata().astype(float), line[0])
    x, y = fitted.lines[0].get_xydata().T
    assert_allclose(y, np.polyval(line, x))
    assert_allclose(residuals.collections[0].get_offsets()[:, 1], values - np.polyval(line, age))


def test_a_fit_says_where_it_holds_the_other_predictors():
    _, fitted, _ = fs.lm("q1 ~ arm + site + age", SURVEY).plot()
    commonest = SURVEY.dropna(subset="q1")["site"].mode()[0]
    assert fitted.get_xlabel() == f"age\nat site = {commonest}"
    assert len(fs.lm("q1 ~ arm", SURVEY).plot()) == 2
