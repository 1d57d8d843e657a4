"""What users of pandas, seaborn and scikit-learn expect of a column."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn import config_context
from sklearn.cluster import KMeans
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import estimator_checks_generator

import pyfuzzysim as fs
from pyfuzzysim.sklearn import FuzzyEmbedding
from tests.helpers import MODEL

N = fs.FuzzyNumber
X = fs.to_fuzzy([(1.234, 2, 3), None, (2, 3, 9), (4, 5, 6)]).set_axis(list("abcd"))


def test_rounding_reaches_latex():
    table = pd.DataFrame({"x": X, "w": 0.126, "curved": fs.transform(X, lambda x: x / 7)})
    assert "a & (1.23, 2, 3) & 0.13 & (0.18, 0.29, 0.43)" in table.fs.round(2).to_latex(
        float_format="%g"
    )
    assert round(X["a"], 1) == N(1.2, 2, 3)
    assert f"{N(1, 2):.1f}" == "[1.0, 2.0]"


def test_clip_replace_and_means_over_rows():
    assert X.fs.clip(2, 5)["c"].cut(0.5) == (2.5, 5)
    with pytest.raises(TypeError, match=r"column\.fs\.clip"):
        X.clip(2, 5)
    assert X.to_frame().replace([np.inf, -np.inf], np.nan)[0].equals(X)
    assert X.fs.rolling_mean(2).tolist() == [pd.NA, pd.NA, pd.NA, N(3, 4, 7.5)]
    assert_allclose(X.fs.expanding_mean()["d"].ends, X.mean().ends)
    assert pd.DataFrame({"x": X, "plain": 1}).fs.row_mean()[1:3].tolist() == [N(1), N(1.5, 2, 5)]


def test_both_spellings_take_a_gap():
    assert fs.maximum(X, 3).equals(np.maximum(X, 3))
    assert fs.minimum(X, X.shift()[::-1]).equals(np.minimum(X, X.shift()))
    assert fs.transform(X, np.log).equals(np.log(X))
    assert fs.characteristics(X)["width"].equals(X.fs.width)
    assert fs.nest(fs.mean(X))["number"][0] == X.mean()
    with pytest.warns(UserWarning, match="1 were left out"):
        assert fs.add(X, "(0, 1)")["sample_id"].unique().tolist() == ["a", "c", "d"]


def test_a_model_and_a_number_show_themselves():
    assert f"{MODEL}" == "[N(0, 1), U(0, 1), U(0, 1), U(0, 2), Exp(1)]"
    assert "spread_right" in MODEL._repr_html_()
    assert "core_left" in MODEL._repr_html_()
    assert "(1, 2, 4)" in N(1, 2, 4)._repr_html_()


# A list, as scikit-learn 1.6's own decorator gives pytest a generator, which that warns of.
@pytest.mark.parametrize(("estimator", "check"), list(estimator_checks_generator(FuzzyEmbedding())))
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_later_data_is_cut_at_the_fitted_levels():
    train, test = (
        MODEL.sample(9, levels, layout="numbers", rng=1)[["number"]] for levels in (11, 21)
    )
    embedding = FuzzyEmbedding().fit(train)
    with warnings.catch_warnings(action="ignore", category=fs.ReliabilityWarning):
        assert_allclose(embedding.transform(test), fs.embed(train))
    with pytest.raises(ValueError, match="alphas=21"):
        FuzzyEmbedding().fit(fs.to_fuzzy([(0, 1, 2), (0, 1, 3)]).to_frame("number")).transform(test)


def test_it_works_in_pipelines_and_centres_come_back_fuzzy():
    table = fs.make_survey(rng=1).dropna()
    steps = make_column_transformer((FuzzyEmbedding(), ["q1", "q2"]), ("passthrough", ["age"]))
    target = table.q1.fs.width + table.age
    assert_allclose(cross_val_score(make_pipeline(steps, LinearRegression()), table, target), 1)
    embedding = FuzzyEmbedding().set_output(transform="pandas")
    points = embedding.fit_transform(table[["q1", "q2"]])
    assert points.equals(fs.embed(table, items=["q1", "q2"]))
    clusters = KMeans(2, random_state=0, tol=0).fit(points)
    centres = embedding.inverse_transform(clusters.cluster_centers_)
    assert fs.distance(centres.q2, table.q2.groupby(clusters.labels_).mean()).max() < 1e-9


@pytest.mark.parametrize("is_global", [False, True])
def test_an_embedded_series_keeps_its_index(is_global):
    column = fs.to_fuzzy([(0, 1, 2), (0, 1, 3)]).set_axis([7, 3]).rename("taste")
    embedding = FuzzyEmbedding() if is_global else FuzzyEmbedding().set_output(transform="pandas")
    with config_context(transform_output="pandas" if is_global else "default"):
        found = embedding.fit_transform(column)
    assert found.index.tolist() == [7, 3]
    assert found.columns.tolist() == embedding.get_feature_names_out().tolist()
    assert isinstance(FuzzyEmbedding().fit_transform(column), np.ndarray)


def test_a_generators_column_is_an_ordinary_table():
    model = fs.RandomLRFI("N(0, 1)", 1, 1, "Exp(1)", "Exp(1)")
    table, other = (model.sample(4, layout="numbers", rng=1) for _ in range(2))
    pd.testing.assert_frame_equal(table, fs.nest(model.sample(4, rng=1)))
    table.loc[0, ["sample_id", "original"]] = [9, 0.5]
    table.loc[1, "number"] = pd.NA
    table.columns.name = "changed"
    assert table["number"].isna().tolist() == [False, True, False, False]
    pd.testing.assert_frame_equal(other, fs.nest(model.sample(4, rng=1)))
