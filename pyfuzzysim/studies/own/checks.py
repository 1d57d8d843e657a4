"""Replay a few replications in this process, to stop or to warn before a long study goes wrong."""

import pickle
import random
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from pyfuzzysim._utils.warning import gathered_warnings, warn_unreliable
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.core.levels import union_of
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.simulation.shapes import cuts_corners
from pyfuzzysim.studies.own.grid import Condition
from pyfuzzysim.studies.own.replicating import FATAL, Batch, Job, Rows
from pyfuzzysim.studies.replay import agree, is_named_as_a_time, sketch_of

# A method that fails half of the time fails this often in a row once in a million conditions.
_FIRST_REPLICATIONS = 20


def check_repeatable(job: Job, batch: Batch) -> None:
    """Run one replication twice, and warn of each function that gives two results."""
    condition = batch.condition
    replication = batch.replications.start
    culprits = []
    with gathered_warnings() as said:
        if _differs(lambda: job.data(condition, replication)):
            culprits.append("generate")
        data = job.data(condition, replication)
        for name in batch.methods:

            def row(name: str = name) -> dict[str, Any]:
                try:
                    own = job.copy_of(data, condition, replication, said)
                    found = job.row(name, own, condition, replication)
                except FATAL:
                    raise
                except Exception as error:
                    return {"error": type(error).__name__}
                return {key: each for key, each in found.items() if not is_named_as_a_time(key)}

            if _differs(row):
                culprits.append(f"the method {name!r}")
    if culprits:
        warn_unreliable(
            f"The study cannot be repeated, as {' and '.join(culprits)} drew other numbers when "
            "one replication was run twice. Give each such function an argument rng, and draw only "
            "from that: not from np.random, random or a generator of its own. For an R function, "
            "use r_bridge.function."
        )


def _differs(run: Callable[[], Any]) -> bool:
    """Tell whether two runs differ, in their results or in where they leave the global streams."""
    first, second = ([*sketch_of(run()), _global_states()] for _ in range(2))
    return not agree(first, second)


def _global_states() -> bytes:
    # A p-value may come out the same twice by chance, but a stream that is drawn from moves on.
    return pickle.dumps([np.random.get_state(), random.getstate()])  # noqa: NPY002


def raise_if_it_always_fails(job: Job, name: str, condition: Condition, replications: int) -> None:
    """Raise a method's own error, if it has one in each of a condition's first replications."""
    count = min(replications, _FIRST_REPLICATIONS)
    errors = []
    with gathered_warnings() as said:
        for replication in range(count):
            data = job.copy_of(job.data(condition, replication), condition, replication, said)
            try:
                job.row(name, data, condition, replication)
            except FATAL:
                raise
            except Exception as error:
                errors.append(error)
            else:
                return
    errors[0].add_note(
        f"This is from the method {name!r}, in {condition.where(0)}. It failed in each of the "
        f"first {count}. Where a method does not apply, let it return NaN."
    )
    raise errors[0]


def check_truth_is_held(
    job: Job, truths: Mapping[str, Polygons], condition: Condition, rows: Mapping[str, list[Rows]]
) -> None:
    """Refuse a truth that is more curved than a method's estimates can be, on their levels."""
    for name, truth in truths.items():
        if not _miss_the_curves(truth, rows[name][0]):
            continue
        # One estimate may be straight by chance, as a median can.
        batch = Batch(0, condition, range(_FIRST_REPLICATIONS), (name,))
        if _miss_the_curves(truth, job.run(batch).rows[name]):
            raise ValueError(
                f"truth must be no more curved than the estimates can be; got curves that the "
                f"levels of {name!r} cannot hold, in {condition.where(0)}. That would show as a "
                "bias. With knots as a factor, truth=model.expectation follows them; or pass "
                "model.expectation(knots=0) for trapezoids. A function, such as "
                "truth=lambda: curve, is taken as meant."
            )


def _miss_the_curves(truth: Polygons, rows: Rows) -> bool:
    estimates = [each for each in rows.columns.get("estimate", ()) if isinstance(each, FuzzyNumber)]
    if not estimates or "truth" in rows.columns:
        return False
    return cuts_corners(truth, union_of(*(each._polygons.alpha for each in estimates)))
