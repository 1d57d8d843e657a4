"""Check the arguments of a power study, and make its job."""

from collections.abc import Callable, Mapping
from typing import Any

from pyfuzzysim.arguments import (
    as_choice,
    as_count,
    as_finite,
    as_flag,
    as_positive,
    as_repeats,
    as_share,
    shown,
)
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.roster import Roster
from pyfuzzysim.inference.schemes import SCHEMES, TEST_METHODS
from pyfuzzysim.simulation.populations import Modelled, as_population, check_levels_are_used
from pyfuzzysim.studies.engine import each_of
from pyfuzzysim.studies.marks import function_mark, numbers_mark, population_mark
from pyfuzzysim.studies.own_test import OwnTest
from pyfuzzysim.studies.trials import NAMED, Trials

_USUAL_CORRELATION = 0.5
_USUAL_GROUPS = 3
# These take their samples in ways that a signature does not tell.
_RUN_BY_NAME = NAMED.keys() - {"one_sample", "two_sample", "epistemic"}


def plan_trials(
    model: Any,
    largest: int,
    other_sizes: Callable[[int], int] | None,
    *,
    name: str = "model",
    other: Any = None,
    shift: Any = 0,
    test: Any = "one_sample",
    groups: Any = None,
    correlation: Any = None,
    knots: Any = None,
    alphas: Any,
    method: Any = "classical",
    theta: Any = 1 / 3,
    n_resamples: Any,
    as_published: Any = False,
    significance: Any = 0.05,
) -> Trials:
    """Return the job for samples of up to `largest` numbers; see `power_study`."""
    as_published = as_flag(as_published, "as_published")
    test, methods = _test_and_methods(test, method, as_published)
    count = _count_of_samples(test, groups)
    needs_mean = test.needs_mean if isinstance(test, OwnTest) else test == "one_sample"
    if test == "paired" and correlation is None:
        correlation = _USUAL_CORRELATION
    is_paired = correlation is not None
    takes_pairs = test == "paired" or (isinstance(test, OwnTest) and count == 2)
    _refuse_unused(
        other=other is not None and count == 1 and not needs_mean,
        n_other=other_sizes is not None and (count == 1 or is_paired),
        correlation=is_paired and not takes_pairs,
        as_published=as_published and isinstance(test, str) and methods == ["permutation"],
    )
    if is_paired and not -1 <= as_finite(correlation, "correlation") <= 1:
        raise ValueError(f"correlation must lie in [-1, 1]; got {shown(correlation)}.")

    check_levels_are_used(alphas, knots, model, other)
    first = as_population(model, name, alphas, knots, largest)
    second = first if other is None else as_population(other, "other", alphas, knots, largest)
    is_curved = isinstance(first, Modelled) and len(first.alpha) > 2
    if is_curved and isinstance(test, str) and set(methods) & SCHEMES.keys():
        raise ValueError(
            f"method must be 'classical' or 'permutation' for curved numbers; got {shown(method)} "
            f"with knots={knots}. The other methods are defined on trapezoids: pass knots=0."
        )
    mean = second.mean() if needs_mean else None
    plain = {
        "correlation": correlation,
        "shifts": each_of(shift, "shift", as_finite),
        "methods": methods,
        "theta": as_positive(theta, "theta"),
        "n_resamples": as_repeats(n_resamples),
        "as_published": as_published,
        "significance": as_share(significance, "significance"),
    }
    return Trials(
        populations=[first, *[second] * (count - 1)],
        other_sizes=other_sizes or int,
        mean=mean if mean is None or isinstance(mean, Cuts) else Cuts.of(mean, Roster.counting(1)),
        test=test,
        identity=plain | {"groups": count},
        **plain,
    )


def _refuse_unused(**is_unused: bool) -> None:
    if option := next(filter(is_unused.get, is_unused), None):
        raise ValueError(f"{option} must be left out with this test, which has no use for it.")


def _test_and_methods(
    test: Any, method: Any, as_published: bool
) -> tuple[str | OwnTest, list[str]]:
    name = getattr(test, "__name__", "").removesuffix("s").removesuffix("_test")
    if name in _RUN_BY_NAME and test.__module__.startswith("pyfuzzysim"):
        test = name
    if callable(test):
        methods = each_of(method, "method", lambda each, name: as_choice(each, name, TEST_METHODS))
        return OwnTest.inspect(test, methods, as_published), methods
    known = NAMED[as_choice(test, "test, unless it is a callable,", NAMED)].methods
    hint = " (for 'permutation', pass test='two_sample')" * (test == "one_sample")
    method = known[0] if isinstance(method, str) and method == "classical" else method
    return test, each_of(
        method,
        "method",
        lambda each, name: as_choice(each, f"{name}, with test={test!r}{hint},", known),
    )


def _count_of_samples(test: str | OwnTest, groups: object) -> int:
    count = 1 + test.needs_sample if isinstance(test, OwnTest) else NAMED[test].samples
    if groups is not None and count is not None and test not in ("paired", "energy", "dispersion"):
        raise ValueError(
            f"groups must be left out with a test of {count} sample(s); got {shown(groups)}."
        )
    return (count or _USUAL_GROUPS) if groups is None else as_count(groups, "groups", 2)


def fewest_for(trials: Trials) -> int:
    """Return the least size that the test takes."""
    return NAMED[trials.test].fewest if isinstance(trials.test, str) else 2


def identity_of(trials: Trials, size: int, **more: Any) -> Mapping[str, Any]:
    """Return what a checkpoint knows this study by."""
    test = trials.test if isinstance(trials.test, str) else function_mark(trials.test.function)
    marks = [population_mark(each, size) for each in trials.populations[:2]]
    mean = trials.mean and numbers_mark(trials.mean)
    return {**trials.identity, "test": test, "populations": marks, "mu0": mean, **more}
