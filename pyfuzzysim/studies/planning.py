"""Check the arguments of a power study, and make its job."""

from collections.abc import Callable
from typing import Any

from pyfuzzysim._utils.arguments import (
    as_choice,
    as_count,
    as_finite,
    as_flag,
    as_repeats,
    as_share,
    each_of,
    shown,
)
from pyfuzzysim._utils.limits import MAX_GROUPS, MAX_PAIRWISE_GROUPS, check_groups
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.core.balance import as_theta
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.inference.epistemic.testing import PUBLISHED_ALGORITHMS
from pyfuzzysim.inference.registry import TESTS, RegisteredTest
from pyfuzzysim.resampling.schemes import METHODS, SCHEMES, TEST_METHODS
from pyfuzzysim.simulation.base import as_population, check_levels_are_used
from pyfuzzysim.simulation.kernel import as_bounds
from pyfuzzysim.simulation.populations import Modelled, within
from pyfuzzysim.studies.fingerprint import Fingerprint, Identity, digest_of_draws, digest_of_numbers
from pyfuzzysim.studies.own_test import OwnTest
from pyfuzzysim.studies.trials import Trials, same_size

_USUAL_CORRELATION = 0.5
# A sample shows the end of its scale where this share of answers tie at it.
_MANY_AT_AN_END = 0.1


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
    bounds: Any = None,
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
    is_own = isinstance(test, OwnTest)
    if groups is not None and not test.takes_more:
        raise ValueError(
            f"groups must be left out with a test of {test.samples} sample(s); got {shown(groups)}."
        )
    count = test.samples if groups is None else as_count(groups, "groups", 2)
    check_groups(
        count, f"groups={groups}", MAX_PAIRWISE_GROUPS if test.name == "pairwise" else MAX_GROUPS
    )
    needs_mean = test.needs_mean if isinstance(test, OwnTest) else count == 1
    if test.is_paired and correlation is None:
        correlation = _USUAL_CORRELATION
    is_paired = correlation is not None
    _refuse_unused(
        other=other is not None and count == 1 and not needs_mean,
        n_other=other_sizes is not None and (count == 1 or is_paired),
        correlation=is_paired and not (test.is_paired or (is_own and count == 2)),
        as_published=as_published
        and not is_own
        and not set(methods) & {*METHODS, *PUBLISHED_ALGORITHMS},
    )
    if is_paired and not -1 <= (correlation := as_finite(correlation, "correlation")) <= 1:
        raise ValueError(f"correlation must lie in [-1, 1]; got {shown(correlation)}.")

    check_levels_are_used(alphas, knots, model, other)
    first = as_population(model, name, alphas, knots, largest)
    is_curved = isinstance(first, Modelled) and len(first.alpha) > 2 and not first.has_straight_arms
    if is_curved and not is_own and set(methods) & SCHEMES.keys():
        raise ValueError(
            "method must be 'classical', 'permutation' or 'wald' for curved numbers; got "
            f"{shown(method)} with knots={knots}. The other methods are defined on trapezoids: "
            "pass knots=0."
        )
    first = second = within(first, bounds := as_bounds(bounds), name)
    if other is not None:
        second = within(as_population(other, "other", alphas, knots, largest), bounds, "other")
    mean, shifts = second.mean() if needs_mean else None, each_of(shift, "shift", as_finite)
    trials = Trials(
        populations=[first, *[second] * (count - 1)],
        other_sizes=other_sizes or same_size,
        correlation=correlation,
        mean=mean
        if mean is None or isinstance(mean, Cuts)
        else Cuts.of(mean, RowMetadata.counting(1)),
        test=test,
        shifts=shifts,
        methods=methods,
        theta=as_theta(theta),
        n_resamples=as_repeats(n_resamples),
        as_published=as_published,
        significance=as_share(significance, "significance"),
    )
    if isinstance(test, OwnTest):
        passed: dict[str, list[Any]] = {
            "method": methods,
            "theta": [trials.theta],
            "n_resamples": [trials.n_resamples],
            "as_published": [as_published],
        }
        for doubt in test.doubts(passed):
            warn_unreliable(doubt)
    if (share := max(map(first.share_at_end, shifts))) >= _MANY_AT_AN_END:
        warn_unreliable(
            f"{share:.0%} of the answers in {name} reach the same end, and the shift takes them "
            "past it. If that is the end of their scale, the power is overstated. Pass "
            "bounds=(low, high), or for no scale bounds=(-np.inf, np.inf)."
        )
    return trials


def _refuse_unused(**is_unused: bool) -> None:
    if option := next(filter(is_unused.get, is_unused), None):
        raise ValueError(f"{option} must be left out with this test, which has no use for it.")


def _test_and_methods(
    test: Any, method: Any, as_published: bool
) -> tuple[RegisteredTest | OwnTest, list[str]]:
    test = next((name for name, each in TESTS.items() if each.function is test), test)
    if callable(test):
        methods = each_of(method, "method", lambda each, name: as_choice(each, name, TEST_METHODS))
        return OwnTest.inspect(test, methods, as_published), methods
    found = TESTS[as_choice(test, "test, unless it is a callable,", sorted(TESTS))]
    hint = " (for 'permutation', pass test='two_sample')" * (found.samples == 1)
    method = found.methods[0] if isinstance(method, str) and method == "classical" else method
    return found, each_of(
        method,
        "method",
        lambda each, name: as_choice(each, f"{name}, with test={test!r}{hint},", found.methods),
    )


def identity_of(trials: Trials, size: int, **more: Any) -> Identity:
    """Return what a checkpoint knows this study by."""
    plain = "correlation shifts methods theta n_resamples as_published significance"
    test, populations = trials.test, trials.populations[:2]
    settings = {name: getattr(trials, name) for name in plain.split()} | {
        "groups": len(trials.populations),
        "test": test.name,
        "populations": [digest_of_draws(each, size) for each in populations],
        "mu0": trials.mean and digest_of_numbers(trials.mean),
    }
    definitions = dict(
        zip(("population", "other"), (p.definition() for p in populations), strict=False)
    )
    return Identity(settings | more, Fingerprint(definitions | {"test": test.function}))
