"""A study's table for a paper, its other metrics, and a truth for each method."""

import docx
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import pyfuzzysim as fs
from tests.helpers import MODEL

METHODS = {"mean": fs.mean, "median": fs.median}


def saved(pvalues):
    rows = [
        {"share": share, "replication": at, "method": method, "pvalue": float(at >= hits)}
        for (share, method), hits in pvalues.items()
        for at in range(1000)
    ]
    return fs.Study(pd.DataFrame(rows))


def test_a_table_has_a_column_for_each_method_and_the_error_in_brackets(tmp_path):
    study = saved({(0.5, "z"): 67, (0.5, "a"): 500, (0.25, "z"): 1000, (0.25, "a"): 3})
    table = study.table("rejection_rate")
    assert table.to_dict("index") == {
        "0.5": {"z": "0.067 (0.008)", "a": "0.500 (0.016)"},
        "0.25": {"z": "1.000 (0.000)", "a": "0.003 (0.002)"},
    }
    assert r"0.5 & 0.067 (0.008) & 0.500 (0.016) \\" in table.to_latex()
    assert study.table(columns="share").equals(table.T)
    assert study.table(columns=["method", "share"]).shape == (1, 4)
    assert study.table(columns=None).shape == (4, 1)
    assert study.table("mean_pvalue").iloc[0, 0] == "0.933 (0.008)"
    assert study.table(baseline="z").to_dict()["a"]["0.5"] == "0.433 (0.016)"
    table.to_docx(tmp_path / "t.docx")
    rows = docx.Document(tmp_path / "t.docx").tables[0].rows
    assert [cell.text for cell in rows[1].cells] == ["0.5", "0.067 (0.008)", "0.500 (0.016)"]
    with pytest.raises(ValueError, match="measure must be one of 'rejection_rate'"):
        study.table("bias")


def test_small_and_large_values_get_decimals_of_their_own():
    estimates = {"small": [0.0034, 0.0036], "large": [100, 130], "fixed": [0.00035, 0.00035]}
    rows = pd.DataFrame(estimates).rename_axis("replication").reset_index()
    study = fs.Study(rows.melt("replication", var_name="method", value_name="estimate"))
    assert study.table("mean").iloc[0].tolist() == [
        "0.0035 (0.0001)",
        "115 (15)",
        "0.00035 (0.00000)",
    ]


@pytest.mark.parametrize("options", [{"metric": "rho1"}, {"metric": "wabl", "theta": 1}])
def test_the_errors_are_distances_in_the_metric_from_each_methods_truth(options):
    truth = {"mean": MODEL.expectation, "median": (-1, 0, 1)}
    truth["median"] = fs.FuzzyNumber(*truth["median"])
    study = fs.study(MODEL.sample, METHODS, {"n": 5}, truth=truth, replications=20, rng=1)
    summary = study.summary(**options).set_index("method")
    for name, rows in study.replicates.groupby("method"):
        target = truth[name]() if name == "mean" else truth[name]
        estimates = rows["estimate"]
        squares = (fs.distance(estimates, estimates.mean(), **options) ** 2).sum()
        expected = {
            "mse": (fs.distance(estimates, target, **options) ** 2).mean(),
            "bias": fs.distance(estimates.mean(), target, **options).item(),
            "empirical_se": np.sqrt(squares / 19),
        }
        assert_allclose(summary.loc[name, list(expected)].astype(float), list(expected.values()))


def test_a_truth_for_each_method_names_them_all():
    options = {"grid": {"n": 5}, "replications": 3, "progress": False}
    with pytest.raises(ValueError, match=r"truth must have an entry for each method.*\['mean'\]"):
        fs.study(MODEL.sample, METHODS, truth={"mean": 0}, **options)
    study = fs.study(MODEL.sample, METHODS, truth={"mean": None, "median": 0}, **options)
    assert study.table("mse").columns.tolist() == ["median"]


def test_methods_are_offset_and_a_zip_plot_fits_a_page():
    index = pd.MultiIndex.from_product(
        [[10, 20, 40], range(4), range(5), ["a", "b"]], names=["n", "k", "replication", "method"]
    )
    rows = index.to_frame(index=False).assign(truth=0, ci_low=-1, ci_high=1)
    study = fs.Study(rows)
    ax = fs.Study(rows.query("k == 0")).plot("coverage")
    first, second = (each.lines[0].get_xdata() for each in ax.containers)
    assert ((first < second) & (second - first < 1)).all()
    grid = study.plot("zip")
    assert sum(each.has_data() for each in grid.flat) == 24
    assert grid[0, 0].figure.get_size_inches().max() <= 10
    pyplot.close("all")


def test_a_table_and_a_plot_are_in_the_metric_that_is_asked_for():
    # The triangle (0, 0, 4) is 1 away from 0 in the metric rho1, which is its arm's area over 2.
    study = fs.study(lambda: 0, lambda x: fs.FuzzyNumber(0, 0, 4), truth=0, replications=2)
    assert float(study.table("mse", metric="rho1").iloc[0, 0].split()[0]) == 1
    assert_allclose(study.plot("mse", metric="rho1").containers[0].lines[0].get_ydata(), [1])


def test_methods_keep_their_order_at_a_level_that_is_a_name():
    rows = saved({("low", "a"): 1, ("low", "b"): 2, ("high", "a"): 3, ("high", "b"): 4})
    first, second = (each.lines[0].get_xdata() for each in rows.plot(x="share").containers)
    assert (first < second).all()


def test_a_zip_plot_shows_its_intervals_whole():
    rows = pd.DataFrame({"replication": range(5), "method": "a", "truth": 0, "ci_high": 30})
    assert_allclose(fs.Study(rows.assign(ci_low=-10)).plot("zip").get_xlim(), [-33, 33])


def estimators_table(**more):
    table = pd.DataFrame({"n": [10, 20, 10, 20], "estimator": "mean", "mse": [4, 2, 8, 6]})
    return table.assign(mse_se=0.5, **more)


def test_the_bars_of_a_mean_squared_error_are_its_95_percent_interval():
    (bars,) = fs.plot_study(estimators_table().head(2)).containers[0].lines[2]
    assert_allclose(np.array(bars.get_segments())[..., 1], [[3.02, 4.98], [1.02, 2.98]])


@pytest.mark.parametrize(
    ("more", "title"),
    [({"dose": [1, 1, 2, 2]}, "dose"), ({"variance": [1, 1, 2, 2]}, "table")],
)
def test_a_number_that_the_user_added_tells_lines_apart_but_a_result_does_not(more, title):
    assert fs.plot_study(estimators_table(**more)).get_legend().get_title().get_text() == title
