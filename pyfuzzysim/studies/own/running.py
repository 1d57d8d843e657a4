"""Check the arguments of a researcher's own study, run it, and make its table of replicates."""

from __future__ import annotations  # so that help shows aliases, not their expansions

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from pyfuzzysim._utils.aliases import Folder, Seed
from pyfuzzysim._utils.arguments import as_flag, as_repeats, is_number, shown
from pyfuzzysim._utils.limits import MAX_REPLICATES
from pyfuzzysim._utils.progress import without_bars
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.studies.calling import UserFunction
from pyfuzzysim.studies.columns import NOTES, UNDERSTOOD
from pyfuzzysim.studies.engine import Engine, entropy_of
from pyfuzzysim.studies.own.grid import Condition, conditions_of
from pyfuzzysim.studies.own.replicating import ArgumentError, Job, Rows
from pyfuzzysim.studies.own.result import Study, finished_study
from pyfuzzysim.studies.own.scheduling import Schedule
from pyfuzzysim.studies.own.storing import Store
from pyfuzzysim.studies.returned import as_cell, failure_of
from pyfuzzysim.tables.conversion import to_fuzzy

_LONGEST_MESSAGE = 300


def replicates_table(
    conditions: Sequence[Condition],
    rows: Sequence[Mapping[str, list[Rows]]],
    replications: int,
    truths: Mapping[str, Sequence[Any]],
) -> pd.DataFrame:
    """Return the table of a finished study. A method may have a truth for each condition."""
    methods = list(rows[0])
    shape = (len(conditions), replications, len(methods))
    cells: dict[str, Any] = {name: np.full(shape, None) for name in NOTES}
    if truths:
        cells["truth"] = np.full(shape, None)
        for name, own_truths in truths.items():
            cells["truth"][..., methods.index(name)] = _objects(own_truths)[:, np.newaxis]
    for place, own in enumerate(rows):
        for at, name in enumerate(methods):
            for part in own[name]:
                # A checkpoint may hold more replications than are asked for.
                wanted = slice(part.replications.start, part.replications.stop)
                for key, values in part.columns.items():
                    if key not in cells:
                        cells[key] = np.full(shape, None)
                    _fill(cells[key][place, wanted, at], values)

    condition, replication, method = (each.ravel() for each in np.indices(shape))
    table = {}
    for name in conditions[0].levels:
        labels = pd.Series([each.levels[name].label for each in conditions])
        table[name] = labels.array.take(condition)
    table["replication"] = pd.Series(replication).array
    table["method"] = pd.Series(methods).array.take(method)
    columns = {key: values.ravel() for key, values in cells.items()}
    # The order and the types rest on the values alone, and not on how the work was cut.
    others = sorted(columns.keys() - {*UNDERSTOOD, *NOTES})
    for key in [*(each for each in UNDERSTOOD if each in columns), *others]:
        if pd.notna(columns[key]).any():
            table[key] = _typed(columns[key]).array
    for key in NOTES:
        table[key] = pd.array(columns[key], dtype="string")
    return pd.DataFrame(table)


def _objects(values: Sequence[Any]) -> Any:
    return np.fromiter(values, dtype=object, count=len(values))


def _fill(target: Any, values: list[Any]) -> None:
    given = _objects(values[: len(target)])
    is_given = pd.notna(given)
    target[is_given] = given[is_given]


def _typed(values: Any) -> pd.Series[Any]:
    """Return a column in the narrowest type that holds all its values."""
    kind = infer_dtype(values, skipna=True)
    has_gaps = pd.isna(values).any()
    if kind == "integer" and not has_gaps:
        return pd.Series(values.tolist())
    if kind in ("integer", "floating", "mixed-integer-float"):
        return pd.Series(values, dtype=float)
    if kind == "boolean":
        return pd.Series(values, dtype="boolean" if has_gaps else bool)
    if kind == "string":
        return pd.Series(values, dtype="string")
    kinds = set(map(type, values)) - {type(None)}
    if FuzzyNumber in kinds and kinds <= {FuzzyNumber, float, int}:
        return to_fuzzy(pd.Series(values, dtype=object))
    return pd.Series(values, dtype=object)


def warn_of_notes(table: pd.DataFrame, conditions: Sequence[Condition]) -> None:
    """Give one warning that counts the failures and the warnings, and shows the first of each."""
    lines = []
    rows_each = len(table) // len(conditions)
    for column, verb in (("error", "failed"), ("warning", "warned")):
        has_note = table[column].notna().to_numpy()
        if not has_note.any():
            continue
        counts = table["method"][has_note].value_counts(sort=False)
        by_method = ", ".join(f"{count:,} of {name!r}" for name, count in counts.items())
        first = int(has_note.argmax())
        row = table.iloc[first]
        message = row[column].splitlines()[0] if row[column] else ""
        if len(message) > _LONGEST_MESSAGE:
            message = f"{message[:_LONGEST_MESSAGE]}..."
        replay = conditions[first // rows_each].replay(int(row["replication"]))
        lines.append(
            f"{has_note.sum():,} of {len(table):,} calls {verb} ({by_method}). The first was of "
            f"{row['method']!r}, on the data that .{replay} returns: {message}"
        )
    if table["error"].notna().any():
        lines.append("The summary leaves failed calls out, which can bias it.")
    if lines:
        lines.append("The replicates have each message, under 'error' and 'warning'.")
        warn_unreliable("\n".join(lines))


@without_bars()
def study(
    generate: Callable[..., Any],
    methods: Mapping[str, Callable[..., Any]] | Callable[..., Any],
    grid: Mapping[str, Any] | pd.DataFrame | None = None,
    *,
    replications: int = 1000,
    truth: Any = None,
    n_jobs: int = 1,
    checkpoint: Folder | None = None,
    trust_checkpoint: bool = False,
    progress: bool = True,
    rng: Seed = None,
) -> Study:
    """Run your own simulation study, and keep every replicate.

    In each condition and replication, `generate` draws data, and each method gets its own copy.
    An error, a warning or a NaN of a method is noted in its row, and the study goes on.

    Parameters
    ----------
    generate : callable
        Gets ``rng`` and the factors that it names, and returns any data.
    methods : dict of callables, or one callable
        Each gets the data, unpacked if it is a tuple, and then ``rng`` and the factors that it
        names. It returns an estimate, plain or fuzzy; or a result of this package or of SciPy; or
        a dict or a Series. The keys ``estimate``, ``se``, ``ci_low``, ``ci_high``, ``pvalue`` and
        ``truth`` are understood, and others are kept. For R, see `r_bridge.function`.
    grid : dict or DataFrame, optional
        Each factor's levels, which are crossed. A dict of levels names them. Or a table with a
        row for each condition.
    replications : int
        How many data sets to draw in each condition.
    truth : float, fuzzy number, callable or dict, optional
        What the estimates and the intervals aim at, or a function of the factors that gives it.
        A model's ``expectation`` is such a function, and follows a factor ``knots``. A dict has one
        for each method, by its name. A method may also return its own.
    $n_jobs
    checkpoint : path, optional
        A folder in which finished rows are saved. With more replications, conditions or methods,
        only the new work runs. A few saved replications are replayed first. A method that has
        changed runs again, and where the data has changed the folder is refused.
    $trust_checkpoint
    $progress_of_study
    rng : int or numpy.random.Generator, optional
        The source of randomness. A replication's random numbers depend on this and on its number
        alone. Inside a study, ``rng=None`` draws from them too.

    Returns
    -------
    Study
        With the ``replicates``, their ``summary`` and ``plot``, and ``data`` to replay one.

    See Also
    --------
    Study, power_study, estimator_study

    Notes
    -----
    The measures of performance, and their Monte Carlo standard errors, are those of Morris, White
    and Crowther. For a fuzzy estimate, this package puts `distance` in the place of the error.

    References
    ----------
    $morris2019

    Examples
    --------
    >>> model = fs.RandomLRFI("N(0, 1)", 0, 0, "Exp(1)", "Exp(1)")
    >>> def generate(n, shift, rng):
    ...     return fs.add(model.sample(n, rng=rng), shift), model.sample(n, rng=rng)
    >>> def wald(x, y):
    ...     return fs.two_sample_test(x, y, method="wald")
    >>> grid = {"n": 20, "shift": [3, 4]}
    >>> result = fs.study(generate, wald, grid, replications=10, progress=False, rng=1)
    >>> result.summary()[["n", "shift", "method", "rejection_rate"]]
        n  shift method  rejection_rate
    0  20      3   wald             1.0
    1  20      4   wald             1.0
    """
    engine = Engine(n_jobs, progress)
    is_trusted = as_flag(trust_checkpoint, "trust_checkpoint")
    replications = as_repeats(replications, "replications")
    conditions = conditions_of(grid)
    factors = list(conditions[0].levels)
    source = _with_factors_alone(generate, ["rng", *factors], "generate")
    own = _methods_of(methods, factors)
    given = _truth_of_each(truth, list(own))
    targets = {
        name: _with_factors_alone(each, factors, "truth")
        for name, each in given.items()
        if callable(each)
    }
    _check_all_taken(factors, [source, *own.values(), *targets.values()])
    _check_size(len(conditions), replications, len(own))
    distinct = {id(each): name for name, each in given.items()}  # so that each is worked out once
    found = {key: _truths_of(given[n], targets.get(n), conditions) for key, n in distinct.items()}
    truths = {name: found[id(each)] for name, each in given.items()}

    entropy = entropy_of(rng)
    store = None
    if checkpoint is not None:
        store = Store(checkpoint, source, own, conditions, entropy, rng is not None, is_trusted)
        entropy = store.entropy
    job = Job(source, own, entropy)
    schedule = Schedule(job, conditions, replications, store)
    curves = {
        name: first._polygons
        for name, (first, *_) in truths.items()
        if name not in targets and isinstance(first, FuzzyNumber)
    }
    schedule.run(engine, curves)
    table = replicates_table(conditions, schedule.rows, replications, truths)
    warn_of_notes(table, conditions)
    return finished_study(table, job, conditions)


def _with_factors_alone(function: Any, offered: list[str], name: str) -> UserFunction:
    """Return a function that gets no data, if all that it needs is on offer."""
    found = UserFunction.inspect(function, offered, name)
    if unfilled := [each for each in found.required if each not in found.taken]:
        raise ArgumentError(
            f"{name} must need no arguments but {offered}, by name; got one that needs "
            f"{unfilled[0]!r}. Make that a factor of grid, or give it a default."
        )
    return found


def _methods_of(methods: object, factors: list[str]) -> dict[str, UserFunction]:
    offered = ["rng", *factors]
    if callable(methods):
        only = UserFunction.inspect(methods, offered, "methods")
        return {only.title: only}
    if not isinstance(methods, Mapping) or set(map(type, methods)) != {str}:
        raise TypeError(f"methods must be a dict of functions by name; got {shown(methods)}.")
    return {
        name: UserFunction.inspect(each, offered, f"methods[{name!r}]")
        for name, each in methods.items()
    }


def _check_all_taken(factors: list[str], functions: list[UserFunction]) -> None:
    for factor in factors:
        if not any(factor in each.taken for each in functions):
            raise ValueError(
                f"grid must have only factors that a function takes; got {factor!r}. Give "
                "generate, a method or truth an argument of that name, or leave it out."
            )


def _check_size(conditions: int, replications: int, methods: int) -> None:
    rows = conditions * replications * methods
    if rows > MAX_REPLICATES:
        raise ValueError(
            f"{conditions:,} condition(s), {replications:,} replications and {methods} method(s) "
            f"would make {rows:,} rows, over the limit of {MAX_REPLICATES:,}. Run a part of the "
            "grid at a time, and keep each part's summary: with one seed, the rows are the same."
        )


def _truth_of_each(truth: Any, methods: list[str]) -> dict[str, Any]:
    """Return what was given for each method that has a truth."""
    if not isinstance(truth, Mapping):
        truth = dict.fromkeys(methods, truth)
    elif set(truth) != set(methods):
        raise ValueError(
            f"truth must have an entry for each method, {shown(methods)}; got "
            f"{shown(list(truth))}. For a method that has no truth, give None."
        )
    return {name: each for name, each in truth.items() if each is not None}


def _truths_of(
    truth: Any, target: UserFunction | None, conditions: Sequence[Condition]
) -> list[Any]:
    """Return each condition's truth."""
    if target is None:
        return [_as_truth(truth)] * len(conditions)
    # A model's expectation can be slow to find, and many conditions have the same one.
    known: dict[Any, Any] = {}
    truths = []
    for condition in conditions:
        key = tuple(condition.levels[name].label for name in target.taken)
        if key not in known:
            try:
                values = {name: condition.levels[name].value for name in target.taken}
                known[key] = _as_truth(target.function(**values))
            except Exception as error:
                error.add_note(f"This is from truth, in the condition {condition}.")
                raise
        truths.append(known[key])
    return truths


def _as_truth(value: Any) -> Any:
    found = as_cell(value, "truth")
    if not (is_number(found) or isinstance(found, FuzzyNumber)) or failure_of({"truth": found}):
        raise ValueError(
            "truth must be a finite number, a fuzzy number, or a function of the factors that "
            f"returns one; got {shown(value)}."
        )
    return found if isinstance(found, FuzzyNumber) else float(found)
