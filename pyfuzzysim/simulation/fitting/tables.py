"""Fit a model to a table: each item on its own, and then the correlations between them."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray, IntArray
from pyfuzzysim._utils.arguments import shown
from pyfuzzysim._utils.limits import check_items
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.integrals import expected_values, widths
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.items import Items
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.simulation.fitting.matching import parts_of
from pyfuzzysim.simulation.fitting.one_item import WHERE_UNLIKE, Options, fit_item
from pyfuzzysim.simulation.kernel import as_bounds
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.streams import even_streams
from pyfuzzysim.simulation.tables.correlations import PARTS, TableCopula, block_of, matrix_power
from pyfuzzysim.simulation.tables.model import RandomTable
from pyfuzzysim.simulation.tables.populations import ModelledTable

_LOG2_TRIAL = 13
_ROUNDS = 12
_PROJECTIONS = 8
# The least eigenvalue between items, which keeps the matrix valid once it is rounded.
_LEAST_EIGENVALUE = 1e-5

_FEWEST_TOGETHER = 3
# An item is like Likert's with this few different answers, each given this often on average.
_FEW_ANSWERS = 11
_OFTEN = 3
# A correlation misses where it is off by this, and by its own standard error too.
_LEAST_MISS = 0.05
_MOST_NAMED = 3


def matched_matrix(table: Items, models: Sequence[RandomLRFI]) -> tuple[FloatArray, list[Cuts]]:
    """Return the copula's matrix of the best round, and the items' numbers that it drew."""
    parts = _parts(table.numbers)
    parts[table.missing.repeat(len(PARTS), axis=0)] = np.nan
    wanted = correlations_between(parts)
    ranks = pd.DataFrame(parts).rank(axis=1).to_numpy()
    counts = np.count_nonzero(~np.isnan(parts), axis=1, keepdims=True)
    latent = np.nan_to_num(correlations_between(scipy.special.ndtri(ranks / (counts + 1))))

    own = [np.eye(len(PARTS)) if each.correlation is None else each.correlation for each in models]
    is_between = scipy.linalg.block_diag(*np.ones(np.shape(own))) == 0
    items = [model._population(None, 0, 2**_LOG2_TRIAL) for model in models]
    streams = even_streams(_LOG2_TRIAL, len(parts))
    best = None
    for _ in tracked(range(_ROUNDS)):
        matrix = _nearest_valid(latent, own)
        population = ModelledTable(table.names, items, TableCopula(matrix))
        drawn = population.draw(2**_LOG2_TRIAL, 1, streams).at()
        # A part that does not vary has no correlation to match.
        misses = np.nan_to_num(wanted - correlations_between(_parts(drawn))) * is_between
        loss = (misses**2).sum()
        if best is None or loss < best[0]:
            best = loss, matrix, drawn
        latent = matrix + misses
    assert best is not None
    return best[1:]


def correlations_between(values: FloatArray) -> FloatArray:
    """Return Pearson's correlation of every two rows, on the columns where neither is NaN."""
    if np.isnan(values).any():
        return pd.DataFrame(values.T).corr().to_numpy()
    deviations = values - values[:, :1]  # a constant row is then exactly 0
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.atleast_2d(np.corrcoef(deviations))


def _parts(items: Sequence[Polygons]) -> FloatArray:
    """Return the five parts of each item, a row each, in a unit of the item's own."""
    rows = []
    for item in items:
        parts = parts_of(Cuts.of(item, RowMetadata.counting(len(item))), has_original=False)
        rows.append(parts / (np.abs(parts).max() or 1))
    return np.vstack(rows)


def _nearest_valid(latent: FloatArray, own: Sequence[FloatArray]) -> FloatArray:
    """Return a positive semi-definite matrix near `latent`, with the items' own copulas in it."""
    root = scipy.linalg.block_diag(*(matrix_power(each, 0.5) for each in own))
    whitener = scipy.linalg.block_diag(*(matrix_power(each, -0.5) for each in own))
    # In whitened parts, keeping each item's copula means keeping an identity block.
    white = whitener @ latent @ whitener
    blocks = list(map(block_of, range(len(own))))
    for _ in range(_PROJECTIONS):
        for block in blocks:
            white[block, block] = np.eye(len(PARTS))
        values, vectors = np.linalg.eigh(white)
        white = (vectors * values.clip(_LEAST_EIGENVALUE)) @ vectors.T
        if values[0] >= _LEAST_EIGENVALUE:
            break
    rescaled = root @ scipy.linalg.block_diag(*(matrix_power(white[b, b], -0.5) for b in blocks))
    matrix = (rescaled @ white @ rescaled.T).round(12)
    for block, copula in zip(blocks, own, strict=True):
        matrix[block, block] = copula
    return (matrix + matrix.T) / 2


def fit_table(table: Items, options: Options, bounds: Any) -> RandomTable:
    """Return the model of a table, and warn where it is unlike the table."""
    check_items(len(table.names), "x")
    table.check_answered("x")
    together = _counts_of_pairs(table)
    models = {}
    misses = []
    each_bounds = _bounds_of_items(bounds, table.names)
    for place in tracked(range(len(table.names))):
        name = table.names[place]
        answers = table.answers(place)
        answers = Cuts.of(answers, RowMetadata(answers.meta.ids))  # no original is one item's own
        own = options._replace(bounds=each_bounds[place])
        spec, mismatch = fit_item(answers, own, f"x[{name!r}]")
        models[name] = RandomLRFI._fitted(spec)
        if mismatch:
            misses.append(f"{name!r} has {mismatch}")

    matrix, drawn = matched_matrix(table, list(models.values()))
    misses += _missed_correlations(table, drawn, together)
    if tied := _tied_items(table):
        warn_unreliable(
            f"The items {shown(tied)} have only a few different answers, as Likert's do, but the "
            "model also draws answers between them. The table itself is the better model: pass it "
            "to a study, which resamples its rows."
        )
    if misses:
        said = "; ".join(misses[:_MOST_NAMED])
        if len(misses) > _MOST_NAMED:
            said += f"; and {len(misses) - _MOST_NAMED} more"
        warn_unreliable(f"The fitted model is unlike x: {said}. {WHERE_UNLIKE}")
    return RandomTable(models, matrix)


def _bounds_of_items(bounds: Any, names: Sequence[Hashable]) -> list[tuple[float, float] | None]:
    if not isinstance(bounds, Mapping):
        return [as_bounds(bounds)] * len(names)
    if unknown := [name for name in bounds if name not in names]:
        raise ValueError(f"bounds must name items of x, of {shown(names)}; got {shown(unknown)}.")
    return [as_bounds(bounds.get(name)) for name in names]


def _counts_of_pairs(table: Items) -> IntArray:
    """Return how many people answered every two items, if that is enough for a correlation."""
    answered = (~table.missing).astype(float)
    counts = (answered @ answered.T).astype(np.intp)
    too_few = np.argwhere(np.triu(counts < _FEWEST_TOGETHER, 1))
    if len(too_few):
        first, second = too_few[0]
        raise ValueError(
            f"x must have at least {_FEWEST_TOGETHER} people who answered both of any two items, "
            f"to show their correlation; got {counts[first, second]} for {table.names[first]!r} "
            f"and {table.names[second]!r}. Leave one out by items=, or fit each item on its own "
            "and state the correlation in RandomTable."
        )
    return counts


def _tied_items(table: Items) -> list[Hashable]:
    tied = []
    for place, name in enumerate(table.names):
        ends = table.answers(place).ends
        different = len(np.unique(ends, axis=0))
        if 1 < different <= min(_FEW_ANSWERS, len(ends) / _OFTEN):
            tied.append(name)
    return tied


def _missed_correlations(
    table: Items, drawn: Sequence[Polygons], together: IntArray
) -> Iterator[str]:
    """Yield how the drawn correlations of locations and of widths are unlike the table's."""
    trapezoids = [Polygons.from_ends(each.ends) for each in table.numbers]
    pairs = np.triu_indices(len(table.names), 1)
    errors = 1 / np.sqrt(together[pairs])
    for aspect, characteristic in (("locations", expected_values), ("widths", widths)):
        values = np.where(table.missing, np.nan, list(map(characteristic, trapezoids)))
        wanted = correlations_between(values)[pairs]
        got = correlations_between(np.array(list(map(characteristic, drawn))))[pairs]
        is_known = ~np.isnan(wanted - got)
        if not is_known.any():
            continue
        excess = np.where(is_known, np.abs(wanted - got) - errors, 0)
        worst = excess.argmax()
        # Small misses in one direction add up, as in a sum score's variance.
        if abs((wanted - got)[is_known].mean()) > _LEAST_MISS:
            yield (
                f"the items' {aspect} correlate by {got[is_known].mean():z.2f} on average, and "
                f"in x by {wanted[is_known].mean():z.2f}"
            )
        elif excess[worst] > _LEAST_MISS:
            first, second = (table.names[each[worst]] for each in pairs)
            yield (
                f"the {aspect} of {first!r} and {second!r} correlate by {got[worst]:z.2f}, and in "
                f"x by {wanted[worst]:z.2f}"
            )
