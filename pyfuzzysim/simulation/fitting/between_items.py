"""Adjust the copula between items until the drawn parts correlate as the table's do."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy

from pyfuzzysim._utils.aliases import FloatArray
from pyfuzzysim._utils.progress import tracked
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.items import Items
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.simulation.fitting.matching import parts_of
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.streams import even_streams
from pyfuzzysim.simulation.tables.copula import TableCopula
from pyfuzzysim.simulation.tables.correlations import PARTS, block_of, matrix_power
from pyfuzzysim.simulation.tables.populations import ModelledTable

_LOG2_TRIAL = 13
_ROUNDS = 12
_PROJECTIONS = 8
# The least eigenvalue between items, which keeps the matrix valid once it is rounded.
_LEAST_EIGENVALUE = 1e-5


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
