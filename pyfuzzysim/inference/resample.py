"""Draw a resample, and estimate the standard error of the mean from many."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import By, FloatArray, IntArray, Sample, Seed
from pyfuzzysim._utils.arguments import as_choice, as_count, as_generator, as_positive
from pyfuzzysim._utils.batching import length
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim._utils.progress import tracked, with_bar
from pyfuzzysim.clusters.finding import clustered_error, clusters_of_means, refuse_clusters
from pyfuzzysim.core.coordinates import squared_norm
from pyfuzzysim.description.approximations import check_trapezoidal
from pyfuzzysim.description.summaries import per_group
from pyfuzzysim.frames.items import stacked_answers
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.validation import check_size, to_cuts
from pyfuzzysim.frames.views import to_frame
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.bootstrap import blocks_for, by_scheme, classical, part_directions
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.schemes import METHODS, MIXING_METHODS, SCHEMES, Method, Trapezoids
from pyfuzzysim.resampling.sums import ALL


def check_method(method: object, cuts: Cuts, name: str) -> None:
    """Refuse an unknown method, or one for trapezoids on a curved sample."""
    if as_choice(method, "method", METHODS) in SCHEMES:
        check_trapezoidal(
            cuts,
            name,
            f"method={method!r} is defined on trapezoids: use method='classical', which keeps "
            "the shape, or approximate with to_trapezoids and then from_trapezoids.",
        )


@with_bar
def resample(
    frame: Sample,
    method: Method = "classical",
    *,
    size: int | None = None,
    by: By = None,
    progress: bool = True,
    rng: Seed = None,
) -> pd.DataFrame:
    """Draw one bootstrap sample.

    Parameters
    ----------
    frame : sample
        A fuzzy sample. Every method but ``"classical"`` needs trapezoids.
    method : {"classical", "va", "ew", "vaf", "vaa", "d", "w"}
        ``"classical"`` copies observations picked at random. The next four pick one and draw a
        new trapezoid that keeps its value and ambiguity (``"va"``), expected value and width
        (``"ew"``), value, ambiguity and fuzziness (``"vaf"``), or value and left and right
        ambiguity (``"vaa"``). ``"d"`` draws the core's left end, its length and the two arms
        each on its own from the observed values, and ``"w"`` from those values smoothed.
    size : int, optional
        How many numbers to draw from each group. By default, as many as it has.
    by : label or list of labels, optional
        The columns that name groups, each of which is resampled on its own.
    $progress
    $rng

    Returns
    -------
    DataFrame
        The resample, with ids from 0 and the labels of the picked observations; for ``"d"`` and
        ``"w"``, those constant within every group. Only ``"classical"`` keeps ``original``.

    See Also
    --------
    standard_error

    Notes
    -----
    The schemes that keep some characteristics are those of Grzegorzewski, Hryniewicz and Romaniuk.
    ``"d"`` and ``"w"`` are those of Romaniuk and Hryniewicz.

    References
    ----------
    $grzegorzewski2020

    $romaniuk2019

    $romaniuk2023

    Examples
    --------
    >>> drawn = fs.resample(fs.from_trapezoids([[0, 1, 2, 8]]), "va", size=2, rng=1)
    >>> fs.characteristics(drawn)[["value", "ambiguity"]].round(3)
       value  ambiguity
    0  2.333      1.667
    1  2.333      1.667
    """
    cuts = to_cuts(frame, by=by)
    check_method(method, cuts, "frame")
    check_size(cuts, "frame", 1, "a resample")
    groups = cuts.meta.groups()
    sizes = [length(group) if size is None else as_count(size, "size") for group in groups]
    check_rows(sum(sizes) * len(cuts.alpha), f"size={size} at {len(cuts.alpha):,} levels")
    rng = as_generator(rng)
    picks = [rng.integers(length(g), size=count) for g, count in zip(groups, sizes, strict=True)]
    picked = np.concatenate([g.start + own for g, own in zip(groups, picks, strict=True)])
    if method == "classical":
        copies = cuts.take(picked)
        return to_frame(replace(copies, meta=copies.meta.renumbered()))

    ends = cuts.ends
    drawn = [
        SCHEMES[method](Trapezoids.from_ends(ends[group]), own, rng).ends
        for group, own in zip(groups, picks, strict=True)
    ]
    return drawn_frame(np.concatenate(drawn), cuts, picked, method not in MIXING_METHODS)


def drawn_frame(ends: FloatArray, source: Cuts, picked: IntArray, descends: bool) -> pd.DataFrame:
    """Return new trapezoids with the labels of the `picked` numbers, or only of their groups."""
    if descends:
        meta = source.meta.take(picked)
    else:
        meta = source.meta.of_groups().take(source.meta.group_codes()[picked])
    return to_frame(Cuts.from_ends(ends, replace(meta, original=None).renumbered()))


@with_bar
def standard_error(
    frame: Sample,
    *,
    method: Method = "classical",
    theta: float = 1 / 3,
    n_resamples: int = 9999,
    by: By = None,
    items: Any = None,
    cluster: Any = None,
    progress: bool = True,
    rng: Seed = None,
) -> "float | pd.Series[float]":
    """Return the bootstrap standard error of the mean: the root of the resampled means' variance.

    ``"d"`` and ``"w"`` treat a number's parts as independent, and so misjudge the error where
    they are not. On real ratings they overstate it.

    Parameters
    ----------
    frame : sample
        A fuzzy sample of at least two numbers.
    $method_resampling
    $theta
    $n_resamples
    $progress
    $rng
    by : label or list of labels, optional
        The columns that name groups.
    $items_summarised
    $cluster
        With clusters the error is the robust one of `lm`, and nothing is drawn.

    Returns
    -------
    float or Series
        The standard error, or with `by` one for each group.

    See Also
    --------
    confidence_band, resample

    Notes
    -----
    The variance of the resampled means is their mean squared `distance` to their own mean.

    References
    ----------
    $romaniuk2023

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, 1, 1).sample_piecewise(100, knots=0, rng=1)
    >>> round(fs.standard_error(x, rng=2), 1)
    0.1
    """
    cuts = stacked_answers(frame, "frame", items, by)
    check_method(method, cuts, "frame")
    check_size(cuts, "frame", 2, "a standard error")
    theta = as_positive(theta, "theta")
    draws = Draws.checked(n_resamples, rng, fewest=2)
    errors = []
    clusters = clusters_of_means(cuts, frame, cluster, "frame")
    for group, own in zip(tracked(cuts.meta.groups()), clusters, strict=True):
        sample = Samples.of([cuts.bare().take(group)], theta)
        if method != "classical":
            refuse_clusters(own, cluster, f"method={method!r}", "Leave method out.")
        errors.append(
            clustered_error(sample.points[0], own)
            if own
            else _standard_error(sample, method, draws)
        )
    return per_group(errors, cuts.meta, "standard_error")


def _standard_error(sample: Samples, method: str, draws: Draws) -> float:
    if method == "classical":
        draw = classical(sample.points)
    else:
        directions = part_directions(sample.coordinates)
        draw = by_scheme(method, sample.trapezoids()[0], directions)
    total = np.zeros(1)
    squares = 0.0
    for batch in blocks_for(method, [sample.points.shape], draws):
        means = draw(length(batch), ALL, draws.rng).mean[0].T
        total = total + means.sum(axis=0)
        squares += float(squared_norm(means).sum())
    scatter = squares - float(squared_norm(total)) / draws.count
    return float(np.sqrt(max(scatter, 0) / (draws.count - 1)))
