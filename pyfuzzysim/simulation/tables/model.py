"""A model of a whole questionnaire."""

from __future__ import annotations  # so that help shows aliases, not their expansions

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import FloatArray, Levels, Seed
from pyfuzzysim._utils.arguments import as_count, as_finite, as_generator, shown
from pyfuzzysim._utils.limits import check_items, check_rows
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim.column.array import FuzzyArray
from pyfuzzysim.column.storage import Masked
from pyfuzzysim.simulation.base import check_design, shifts_for, streams_for
from pyfuzzysim.simulation.distributions.kinds import Constant
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.streams import Streams
from pyfuzzysim.simulation.tables.correlations import PARTS, TableCopula, full_matrix, part_labels
from pyfuzzysim.simulation.tables.populations import ModelledTable
from pyfuzzysim.tables.conversion import as_array

# The table's own lane 0 decides the answers, and this one their gaps.
_LANE_OF_GAPS = 1
_MOST_SHOWN = 12


class RandomTable:
    """A model of a questionnaire: several items, whose answers are correlated.

    Each item keeps exactly its own model. One Gaussian copula joins every part of every item.
    A table model is immutable.

    Parameters
    ----------
    items : dict of RandomLRFI
        Each item's name and model.
    correlation : float, DataFrame, array_like or dict
        How alike one person's answers to different items are, on the normal scale. It is one of:

        - one number, for every two items;
        - a matrix over the items;
        - ``{"location": ..., "width": ...}``, each a number or such a matrix;
        - the full matrix over items and parts, as the attribute `correlation` has it.

        A DataFrame is matched to the items by its labels, and an array by position.

    Notes
    -----
    The location's correlation is that of the originals' normal scores. The width's is that of each
    other part with the same part of another item. Where an item's own copula ties its widths to its
    location, it applies to what the location leaves of them.

    See Also
    --------
    fit, power_study, RandomLRFI

    Notes
    -----
    Each item is drawn by the paper's generator. The items' random parts are joined by a Gaussian
    copula, which is this package's own extension.

    References
    ----------
    $romaniuk_lr

    Examples
    --------
    >>> item = fs.RandomLRFI("N(5, 2)", "U(0, 1)", "U(0, 1)", "Exp(1)", "Exp(1)", bounds=(0, 10))
    >>> model = fs.RandomTable({"q1": item, "q2": item}, {"location": 0.45, "width": 0.6})
    >>> table = model.sample(5000, knots=0, rng=1)
    >>> float(round(table["q1"].fs.expected_value.corr(table["q2"].fs.expected_value), 2))
    0.47
    """

    def __init__(self, items: Mapping[Hashable, RandomLRFI], correlation: Any = 0) -> None:
        self._items = _checked_items(items)
        own = [
            np.eye(len(PARTS)) if model.correlation is None else model.correlation
            for model in self._items.values()
        ]
        self._copula = TableCopula(full_matrix(correlation, list(self._items), own))

    @property
    def items(self) -> dict[Hashable, RandomLRFI]:
        """Each item's own model, in a new dict."""
        return dict(self._items)

    @property
    def correlation(self) -> pd.DataFrame:
        """A copy of the copula's full matrix, labelled by ``item`` and ``part``."""
        labels = part_labels(list(self._items))
        return pd.DataFrame(self._copula.matrix.copy(), labels, labels)

    def __reduce__(self) -> tuple[Any, ...]:
        return RandomTable, (self._items, self._copula.matrix)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RandomTable):
            return NotImplemented
        has_same_items = list(self._items.items()) == list(other._items.items())
        return has_same_items and np.array_equal(self._copula.matrix, other._copula.matrix)

    def __hash__(self) -> int:
        return hash(tuple(self._items.items()))

    def __fingerprint__(self) -> list[Any]:
        return self._population(None, 0, 1).definition()

    def __repr__(self) -> str:
        lines = [self._title()]
        for name, model in list(self._items.items())[:_MOST_SHOWN]:
            lines.append(f"  {name}: {_short_text(model)}")
        if len(self._items) > _MOST_SHOWN:
            lines.append(f"  and {len(self._items) - _MOST_SHOWN} more")
        for title, table in self._summaries().items():
            text = table.to_string(
                float_format="{:z.2f}".format, max_rows=_MOST_SHOWN, max_cols=_MOST_SHOWN
            )
            lines += ["", f"{title}:", text]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        texts = list(map(_short_text, self._items.values()))
        models = pd.DataFrame({"model": texts}, self._names())
        with pd.option_context("display.max_colwidth", None):
            parts = [f"<p><b>{self._title()}</b></p>", models.to_html(max_rows=_MOST_SHOWN)]
        for title, table in self._summaries().items():
            text = table.to_html(
                float_format="{:z.2f}".format, max_rows=_MOST_SHOWN, max_cols=_MOST_SHOWN
            )
            parts += [f"<p>{title}</p>", text]
        return "".join(parts)

    def _title(self) -> str:
        count = len(self._items)
        return "RandomTable of 1 item" if count == 1 else f"RandomTable of {count} items"

    def _names(self) -> pd.Index:
        return pd.Index(list(self._items), tupleize_cols=False)

    def _summaries(self) -> dict[str, pd.DataFrame]:
        """Return the correlations of the locations' scores, and of the sums of the widths'."""
        varies = np.array(
            [
                [not isinstance(getattr(model, part), Constant) for part in PARTS]
                for model in self._items.values()
            ]
        )
        is_location = np.arange(len(PARTS)) == 0
        tables = {}
        for aspect, is_part in (("locations", is_location), ("widths", ~is_location)):
            matrix = _correlations_of_sums(self._copula.matrix, varies & is_part)
            title = f"Correlations of the {aspect}, on the normal scale"
            tables[title] = pd.DataFrame(matrix, self._names(), self._names())
        return tables

    def _population(self, alphas: object, knots: object, n: int) -> ModelledTable:
        """Return the population that samples of up to `n` come from."""
        items = []
        for name, model in self._items.items():
            try:
                items.append(model._population(alphas, knots, n))
            except ValueError as error:
                raise ValueError(f"For the item {name!r}: {error}") from None
        levels = sum(len(item.alpha) for item in items)
        check_rows(n * levels, f"n={n:,} with {len(items)} items")
        return ModelledTable(list(self._items), items, self._copula)

    @with_bar
    def sample(
        self,
        n: int,
        *,
        knots: int | None = None,
        alphas: Levels | None = None,
        missing: float = 0,
        progress: bool = True,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Draw the answers of `n` people.

        Parameters
        ----------
        n : int
            How many people.
        knots : int, optional
            Knots on each arm; 0 gives trapezoids. By default, each item has what the `sample` of
            its own model draws.
        $alphas
        missing : float
            The chance that an answer is missing, independently of all else. One seed gives the
            same other answers for any chance.
        $progress
        $rng

        Returns
        -------
        DataFrame
            A row a person, and a fuzzy column an item.

        Examples
        --------
        >>> items = {"q1": fs.RandomLRFI(5, 0, 0, 1, 1), "q2": fs.RandomLRFI(7, 1, 1, 0, 0)}
        >>> fs.RandomTable(items).sample(1, knots=0)
                  q1      q2
        0  (4, 5, 6)  [6, 8]
        """
        n = as_count(n, "n")
        missing = as_finite(missing, "missing")
        if not 0 <= missing < 1:
            raise ValueError(f"missing must be a chance, from 0 to below 1; got {missing:g}.")
        population = self._population(alphas, knots, n)
        streams = Streams.from_generator(as_generator(rng))
        drawn = population.draw(n, 1, streams)
        is_missing = np.zeros((len(self._items), n), dtype=bool)
        if missing:
            is_missing = (
                streams.fill(np.empty(is_missing.shape), _LANE_OF_GAPS, slice(0, n)) < missing
            )
        columns = [
            FuzzyArray(Masked(item.bare(), mask))
            for item, mask in zip(drawn.at(), is_missing, strict=True)
        ]
        return self._table(columns, pd.RangeIndex(n))

    @with_bar
    def sample_for(
        self,
        design: pd.DataFrame,
        *,
        shift: Any = 0,
        cluster: Any = None,
        correlation: float = 0,
        knots: int | None = None,
        alphas: Levels | None = None,
        progress: bool = True,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Draw the answers to all items for each row of a design.

        Parameters
        ----------
        design : DataFrame
            A row for each time that the questionnaire is answered.
        shift : float, label, Series, array_like, or a dict of those
            What moves each row's originals, before any bounds clip them. A dict has a shift for
            some items, and leaves the others where they are.
        cluster : label or Series, optional
            The column that groups dependent rows, such as a person's id.
        correlation : float
            That of two rows in a cluster, for each part of each item on the normal scale.
        knots : int, optional
            Knots on each arm; 0 gives trapezoids. By default, each item has what the `sample` of
            its own model draws.
        $alphas
        $progress
        $rng

        Returns
        -------
        DataFrame
            A fuzzy column for each item, on the index of `design`.

        Examples
        --------
        >>> item = fs.RandomLRFI(5, 0, 0, 1, 1)
        >>> design = pd.DataFrame({"effect": [0, 2]})
        >>> model = fs.RandomTable({"q1": item, "q2": item})
        >>> design.join(model.sample_for(design, shift={"q1": "effect"}, knots=0))
           effect         q1         q2
        0       0  (4, 5, 6)  (4, 5, 6)
        1       2  (6, 7, 8)  (4, 5, 6)
        """
        check_design(design)
        shifts = self._shifts(design, shift)
        population = self._population(alphas, knots, len(design))
        streams = streams_for(design, cluster, correlation, rng)
        drawn = population.draw(len(design), 1, streams)
        columns = [as_array(drawn.only([place]).sample(own)) for place, own in enumerate(shifts)]
        return self._table(columns, design.index)

    def _shifts(self, design: pd.DataFrame, shift: Any) -> list[FloatArray]:
        if not isinstance(shift, Mapping):
            return [shifts_for(design, shift, "shift")] * len(self._items)
        if unknown := [name for name in shift if name not in self._items]:
            raise ValueError(
                f"shift must name items of the model, which has {shown(list(self._items))}; got "
                f"{shown(unknown)}."
            )
        return [shifts_for(design, shift.get(name, 0), f"shift[{name!r}]") for name in self._items]

    @with_bar
    def expectation(
        self,
        alphas: Levels | None = None,
        *,
        knots: int | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Return each item's (Aumann) mean, as its own model's `expectation` gives it.

        Parameters
        ----------
        $alphas
        knots : int, optional
            Knots on each arm.
        $progress

        Returns
        -------
        DataFrame
            One row, with a fuzzy column for each item. `one_sample_test` takes it as ``mu0``.

        Examples
        --------
        >>> model = fs.RandomTable({"q1": fs.RandomLRFI("N(5, 2)", 0, 0, "Exp(1)", "U(0, 4)")})
        >>> model.expectation(knots=0)
                  q1
        0  (4, 5, 7)
        """
        means = self._population(alphas, knots, 1).item_means()
        return self._table(list(map(as_array, means.values())), pd.RangeIndex(1))

    def _table(self, columns: list[FuzzyArray], index: pd.Index) -> pd.DataFrame:
        table = pd.DataFrame(dict(enumerate(columns)), index, copy=False)
        table.columns = self._names()
        return table


def _checked_items(items: Any) -> dict[Hashable, RandomLRFI]:
    if not isinstance(items, Mapping) or not items:
        raise TypeError(
            f"items must be a dict from each item's name to its RandomLRFI; got {shown(items)}."
        )
    check_items(len(items), "items")
    for name, model in items.items():
        if not isinstance(model, RandomLRFI):
            raise TypeError(f"items[{name!r}] must be a RandomLRFI; got {shown(model)}.")
    return dict(items)


def _short_text(model: RandomLRFI) -> str:
    """Return a model's text without its own copula's 25 numbers."""
    if model.correlation is None:
        return str(model)
    return f"{model.replace(correlation=None)}, with correlated parts"


def _correlations_of_sums(matrix: FloatArray, is_summed: Any) -> FloatArray:
    """Return the correlations of each item's sum of some parts; NaN for an item with none."""
    count = len(is_summed)
    blocks = matrix.reshape(count, len(PARTS), count, len(PARTS))
    covariances = np.einsum("ip,ipjq,jq->ij", is_summed, blocks, is_summed)
    deviations = np.sqrt(covariances.diagonal().clip(0))
    with np.errstate(divide="ignore", invalid="ignore"):
        return covariances / np.outer(deviations, deviations)
