import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import MODEL, X_ENDS, Z, crisp, example_1, grouped


def legend_texts(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_number_is_drawn_through_its_marked_knots():
    ax = fs.plot(example_1())
    knots = fs.to_knots(example_1())[["x", "alpha"]].to_numpy()
    assert_allclose(ax.collections[0].get_segments(), [knots])
    assert_allclose(ax.lines[0].get_xydata(), knots)
    assert ax.get_xlim()[0] < 1.55 < 2.313 < ax.get_xlim()[1]
    assert ax.get_legend() is None


def test_a_big_sample_is_one_thin_pale_collection():
    few, many = (fs.plot(MODEL.sample_piecewise(n, 2, rng=1)) for n in (3, 1000))
    (lines,) = many.collections
    assert len(lines.get_segments()) == 1000
    assert not many.lines
    assert lines.get_alpha() < few.collections[0].get_alpha()
    assert lines.get_linewidth()[0] < few.collections[0].get_linewidth()[0]


def test_thousands_of_curves_show_their_density_and_deciles():
    ax = fs.plot(crisp(stats.norm.ppf(np.linspace(0, 1, 5002)[1:-1])))
    deciles = np.array(ax.collections[0].get_segments())[:, 0, 0]
    assert_allclose(deciles, stats.norm.ppf([0.1, 0.5, 0.9]), atol=1e-3)
    opacity = ax.images[0].get_array()[0, :, 3]
    assert opacity[len(opacity) // 2] > 10 * opacity[:10].max()


def test_a_model_gives_exact_arms():
    sample = MODEL.sample(1, alphas=2, rng=2)
    x, height = fs.plot(sample, model=MODEL).collections[0].get_segments()[0].T
    assert len(x) > 100
    assert_allclose(height, fs.membership(sample, x, model=MODEL)["membership"], atol=1e-9)


def test_groups_get_colours_and_labels_as_typed_and_plots_compose():
    sample = MODEL.sample(20, 3, rng=3)
    names = ["$5 or ^{$", "_control"]
    ax = fs.plot(pd.concat(sample.assign(arm=name) for name in names), by="arm")
    assert fs.plot(fs.mean(sample), ax=ax, color="k", label="mean") is ax
    ax.figure.canvas.draw()  # raises if a label is read as mathematics
    assert legend_texts(ax) == [*names, "mean"]
    assert len(np.unique(ax.collections[0].get_colors(), axis=0)) == 2
    assert ax.collections[1].get_colors().tolist() == [[0, 0, 0, 1]]


def test_many_groups_never_share_a_colour():
    sample = MODEL.sample(14, 2, rng=4)
    ax = fs.plot(sample.assign(group=sample["sample_id"]), by="group")
    assert len(np.unique(ax.collections[0].get_colors(), axis=0)) == 14


def test_an_empty_sample_gives_empty_axes():
    assert fs.plot(MODEL.sample(0)).collections[0].get_segments() == []


def test_a_group_keeps_its_colour_and_its_entry_over_several_calls():
    sample = grouped(*(MODEL.sample(9, 3, rng=seed) for seed in range(3)))
    ax = fs.plot(sample, by="group")
    names, last = legend_texts(ax), ax.collections[0].get_colors()[2, :3]
    fs.plot(sample[sample["group"] == sample["group"].max()], by="group", ax=ax)
    assert legend_texts(ax) == names
    assert_allclose(ax.collections[1].get_colors()[0, :3], last)


def test_intervals_rise_by_expected_value():
    support, core, _ = fs.plot(fs.from_trapezoids(X_ENDS), kind="intervals").collections
    rising = X_ENDS[np.argsort(X_ENDS.mean(axis=1))]
    assert_allclose(np.array(support.get_segments())[..., 0], rising[:, [0, 3]])
    assert_allclose(np.array(core.get_segments())[..., 0], rising[:, [1, 2]])


def test_the_band_of_crisp_normal_data_is_the_t_interval():
    values = np.random.default_rng(5).normal(size=400)
    band, mean = fs.plot(crisp(values), kind="mean").collections
    assert_allclose(mean.get_segments()[0][:, 0], values.mean())
    # The 95% point of 1,999 resamples has a standard error of 0.042, or 2.1%.
    assert_allclose(
        np.ptp(band.get_paths()[0].vertices[:, 0]), 2 * 1.966 * stats.sem(values), Z * 0.021
    )


def test_the_box_of_crisp_numbers_is_tukeys():
    box, wild, median = fs.plot(crisp([1, 2, 3, 4, 5, 6, 7, 8, 30]), kind="box").collections
    assert set(box.get_paths()[0].vertices[:, 0]) == {3, 7}
    assert [set(line[:, 0]) for line in wild.get_segments()] == [{30}]
    assert set(median.get_segments()[0][:, 0]) == {5}


def test_facets_share_colours_and_show_titles_as_typed():
    sample = MODEL.sample(12, 2, rng=6)
    sample = sample.assign(
        site=np.where(sample["sample_id"] < 4, "$^{$", "b"), arm=sample["sample_id"] // 6
    )
    first, second = fs.plot(sample, by="arm", facet="site", mean=True, fill=True)
    first.figure.canvas.draw()
    assert [first.get_title(), second.get_title()] == ["site: $^{$", "site: b"]
    assert [len(ax.collections[0].get_segments()) for ax in (first, second)] == [4, 8]
    assert_allclose(first.collections[1].get_colors(), second.collections[1].get_colors()[:1])
    with pytest.raises(TypeError, match="ax must be 2 matplotlib Axes"):
        fs.plot(sample, facet="site", ax=first)


def test_a_study_is_drawn_against_what_varies_most():
    table = fs.power_study(
        MODEL,
        test="one_sample",
        n=[8, 9],
        shift=[0, 1, 2],
        replications=20,
        n_resamples=39,
        progress=False,
        rng=7,
    )
    ax = fs.plot_study(table)
    assert (ax.get_xlabel(), legend_texts(ax)) == ("shift", ["8", "9"])
    assert_allclose(ax.lines[0].get_ydata(), table.loc[:2, "rejection_rate"])
    assert_allclose(ax.lines[0].get_xdata(), [0, 1, 2], atol=0.05)


def test_a_group_keeps_the_colour_that_was_chosen_for_it():
    ax = fs.plot(example_1(), label="a", color="red")
    assert fs.plot(example_1(), label="a", ax=ax).collections[1].get_colors().tolist() == [
        [1, 0, 0, 1]
    ]


@pytest.mark.parametrize(
    ("labels", "legend"),
    [
        ([{"model": "a"}, {"model": "b"}], ["a", "b"]),
        ([{"sd": 1}, {"sd": 2}], ["1", "2"]),
        ([{"gain": [0.1, 0.2]}, {"gain": [0.3, 0.4]}], ["1", "2"]),
        ([{"test": "paired"}, {}], ["paired", "one_sample"]),
    ],
)
def test_joined_studies_get_separate_lines(labels, legend):
    table = fs.power_study(
        MODEL, test="one_sample", n=[5, 9], method="wald", replications=9, progress=False, rng=1
    )
    ax = fs.plot_study(pd.concat([table.assign(**each) for each in labels]))
    assert legend_texts(ax) == legend
    first, second = (line.get_xdata() for line in ax.lines[:2])
    assert (first < second).all()
    assert (first + second) / 2 == pytest.approx([5, 9])
    assert ax.lines[0].get_linestyle() != ax.lines[1].get_linestyle()
    assert list(ax.lines[2].get_ydata()) == [0.05, 0.05]
