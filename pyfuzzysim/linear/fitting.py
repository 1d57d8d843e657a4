"""Fit the linear model by least squares."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyfuzzysim._utils.aliases import BoolArray, FloatArray, IntArray
from pyfuzzysim.clusters.labels import cluster_codes
from pyfuzzysim.clusters.wald import Design
from pyfuzzysim.column.array import fuzzy_array, is_fuzzy
from pyfuzzysim.core.coordinates import USUAL_THETA, Coordinates, Theta, balancing_weights, centred
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.linear.formulas.coding import Coding, learn_coding
from pyfuzzysim.linear.formulas.formula import Formula
from pyfuzzysim.linear.formulas.parts import learn_predictor

# Residuals within this many roundings of 0 are those of an exact fit.
_ROUNDINGS = 1e3


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, on the rows that have every value."""

    coding: Coding
    rows: IntArray  # their places in the table
    matrix: FloatArray
    is_intercept: BoolArray  # for each of its columns
    design: Design
    numbers: Polygons  # the response
    coordinates: Coordinates
    points: FloatArray  # of the response, as one replication
    residuals: FloatArray  # of those points
    effects: FloatArray  # the outlines' coefficients in the design's basis
    rounding: float
    is_balanced: bool  # whether each term's test weighs the widths by its own null

    @property
    def formula(self) -> Formula:
        """The formula."""
        return self.coding.formula

    @property
    def names(self) -> list[str]:
        """The names of the coefficients."""
        return list(self.coding.spec.column_names)

    @property
    def total(self) -> float:
        """The sum of the squared distances to the mean."""
        return float((centred(self.points) ** 2).sum())

    def outlines(self, contrasts: FloatArray) -> FloatArray:
        """Return the estimate of each row of contrasts, as an outline; NaN if it has none."""
        origins = (contrasts @ self.is_intercept)[:, np.newaxis] * self.coordinates.origin
        return self.design.direction(contrasts) @ self.effects + origins


def zeros_if_exact(residuals: FloatArray, rounding: float) -> FloatArray:
    """Return residuals, or zeros where the fit is exact but for rounding."""
    if np.abs(residuals).max() > _ROUNDINGS * rounding:
        return residuals
    return np.zeros_like(residuals)


def fit_formula(
    formula: Formula, data: pd.DataFrame, clusters: pd.DataFrame | None, theta: Theta
) -> Fit:
    """Fit a formula to a table that has its columns."""
    is_complete = data[formula.columns].notna().all(axis=1).to_numpy()
    if clusters is not None:
        is_complete = is_complete & clusters.notna().all(axis=1).to_numpy()
    rows = np.flatnonzero(is_complete)
    if not len(rows):
        raise ValueError(
            f"data must have a row with a value in each of {formula.columns}; got none."
        )
    coding, matrix, kept = learn_coding(formula, data.iloc[rows])
    rows = rows[kept]
    numbers = _response(formula, data.iloc[rows])
    design = Design(matrix, None if clusters is None else cluster_codes(clusters.iloc[rows]))
    outlines = numbers.outline
    if len(outlines) <= design.rank:
        raise ValueError(
            "data must have more rows than formula has coefficients, to leave residual "
            f"degrees of freedom; got {len(outlines)} for {formula.text!r}. Drop a term."
        )
    if (outlines == outlines[0]).all():
        raise ValueError(
            f"The response {formula.response_name!r} must vary; got one number in every row."
        )

    is_intercept = np.zeros(matrix.shape[1], dtype=bool)
    for term, places in coding.spec.term_indices.items():
        is_intercept[places] = term.degree == 0
    rounding = float(np.spacing(np.abs(outlines).max()))
    is_balanced = isinstance(theta, str)
    if isinstance(theta, str):
        squares = Coordinates.fit(numbers.alpha, outlines, USUAL_THETA).transform(outlines).var(0)
        theta = USUAL_THETA * balancing_weights(squares, numbers.width, rounding)[-1] ** 2
    if is_intercept.any():
        # Measuring from the middle keeps the digits of data far from 0. The intercept takes it up.
        coordinates = Coordinates.fit(numbers.alpha, outlines, theta)
    else:
        coordinates = Coordinates(numbers.alpha, theta)
    offsets = outlines - coordinates.origin
    points = coordinates.of_differences(offsets)[np.newaxis]
    return Fit(
        coding=coding,
        rows=rows,
        matrix=matrix,
        is_intercept=is_intercept,
        design=design,
        numbers=numbers,
        coordinates=coordinates,
        points=points,
        residuals=zeros_if_exact(design.residuals(points), rounding),
        effects=design.basis.T @ offsets,
        rounding=rounding,
        is_balanced=is_balanced,
    )


def _response(formula: Formula, data: pd.DataFrame) -> Polygons:
    name = formula.response_name
    columns = {each: learn_predictor(data[each])[1].array for each in formula.response.columns}
    found = formula.response.evaluate(pd.DataFrame(columns, range(len(data))), {})
    if not is_fuzzy(found):
        advice = ""
        if formula.response.is_column:
            advice = (
                f" Make it one by data[{name!r}] = fs.to_fuzzy(data[{name!r}]), or from a table "
                "of ends."
            )
        raise TypeError(
            f"formula must have a fuzzy response; got {name!r}, of "
            f"{getattr(found, 'dtype', found)}.{advice}"
        )
    return fuzzy_array(found)._polygons.compact().for_statistics("The response")
