import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import pyfuzzysim as fs
from tests.helpers import MODEL, example_1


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
    few, many = (fs.plot(MODEL.sample_piecewise(n, 2, rng=1)) for n in (3, 10_000))
    (lines,) = many.collections
    assert len(lines.get_segments()) == 10_000
    assert not many.lines
    assert lines.get_alpha() < few.collections[0].get_alpha()
    assert lines.get_linewidth()[0] < few.collections[0].get_linewidth()[0]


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
