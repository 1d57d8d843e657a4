"""Check the arguments of a power study, and make its job."""

from collections.abc import Callable, Hashable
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
from pyfuzzysim.core.coordinates import as_theta
from pyfuzzysim.core.polygons import Polygons
from pyfuzzysim.frames.items import has_several_items, read_items
from pyfuzzysim.frames.metadata import Cuts, RowMetadata
from pyfuzzysim.frames.validation import check_size
from pyfuzzysim.inference.epistemic.testing import PUBLISHED_ALGORITHMS
from pyfuzzysim.inference.families import item_tests
from pyfuzzysim.inference.registry import TESTS, RegisteredTest
from pyfuzzysim.resampling.schemes import METHODS, SCHEMES, TEST_METHODS
from pyfuzzysim.simulation.base import as_population, check_levels_are_used
from pyfuzzysim.simulation.kernel import as_bounds
from pyfuzzysim.simulation.populations import Modelled, Population, within
from pyfuzzysim.simulation.tables.model import RandomTable
from pyfuzzysim.simulation.tables.populations import ModelledTable, ResampledTable
from pyfuzzysim.studies.fingerprint import Fingerprint, Identity, digest_of_draws, digest_of_items
from pyfuzzysim.studies.own_tests import OwnTest
from pyfuzzysim.studies.trials import ITEM_TESTS, Trials, same_size

_NO_CORRELATION = (
    "correlation must be given for paired answers, as the power depends much on it; got None. "
    "From two columns of a pilot, it is before.fs.expected_value.corr(after.fs.expected_value)."
)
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
    items: Any = None,
    test: Any,
    design: Any = None,
    groups: Any = None,
    correlation: Any = None,
    bounds: Any = None,
    knots: Any = None,
    alphas: Any,
    method: Any,
    theta: Any,
    n_resamples: Any,
    usual_resamples: int,
    as_published: Any = None,
    significance: Any = 0.05,
) -> Trials:
    """Return the job for samples of up to `largest` numbers; see `power_study`."""
    settings = {
        "method": method,
        "theta": theta,
        "n_resamples": n_resamples,
        "as_published": as_published,
    }
    settings = {key: value for key, value in settings.items() if value is not None}
    as_published = as_flag(settings.get("as_published", False), "as_published")
    tests_each_item = test is item_tests or (isinstance(test, str) and test == ITEM_TESTS)
    if tests_each_item:
        # As `item_tests` does, compare two groups by the test of two samples.
        has_two = groups is None or as_count(groups, "groups", 2) == 2
        test = "two_sample" if has_two else "k_sample"
        groups = None if has_two else groups
    test, methods = _test_and_methods(test, design, settings, correlation is not None)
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
        raise ValueError(_NO_CORRELATION)
    is_paired = correlation is not None
    _refuse_unused(
        other=other is not None and count == 1 and not needs_mean,
        n_other=other_sizes is not None and (count == 1 or is_paired),
        correlation=is_paired and not test.is_paired,
        as_published=as_published
        and not is_own
        and not set(methods) & {*METHODS, *PUBLISHED_ALGORITHMS},
    )
    if is_paired:
        correlation = as_finite(correlation, "correlation")
        if not -1 <= correlation <= 1:
            raise ValueError(f"correlation must lie in [-1, 1]; got {shown(correlation)}.")

    if not isinstance(model, RandomTable) and not isinstance(other, RandomTable):
        check_levels_are_used(alphas, knots, model, other)
    first = _as_population(model, name, alphas, knots, largest)
    if _is_curved(first) and not is_own and set(methods) & SCHEMES.keys():
        raise ValueError(
            "method must be 'classical', 'permutation' or 'wald' for curved numbers; got "
            f"{shown(method)} with knots={knots}. The other methods are defined on trapezoids: "
            "pass knots=0."
        )
    bounds = as_bounds(bounds)
    first = second = within(first, bounds, name)
    if other is not None:
        second = within(_as_population(other, "other", alphas, knots, largest), bounds, "other")
    means = None
    if needs_mean:
        means = {item: _as_cuts(mean) for item, mean in second.item_means().items()}
    shifts = each_of(shift, "shift", as_finite)
    shifted_items = None if items is None else each_of(items, "items", _as_label)
    trials = Trials(
        populations=[first, *[second] * (count - 1)],
        other_sizes=other_sizes or same_size,
        correlation=correlation,
        means=means,
        test=test,
        tests_each_item=tests_each_item,
        shifts=shifts,
        shifted_items=shifted_items,
        methods=methods,
        theta=as_theta(settings.get("theta", 1 / 3)),
        n_resamples=as_repeats(settings.get("n_resamples", usual_resamples)),
        as_published=as_published,
        significance=as_share(significance, "significance"),
    )
    share = max(first.share_at_end(each, shifted_items) for each in shifts)
    if share >= _MANY_AT_AN_END:
        raise ValueError(
            f"bounds must be given, as {share:.0%} of the answers in {name} reach the same end, "
            "and the shift takes them past it; got None. Pass the ends of their scale as "
            "bounds=(low, high), or for no scale bounds=(-np.inf, np.inf)."
        )
    return trials


def _as_population(given: Any, name: str, alphas: Any, knots: Any, n: int) -> Population:
    """Return the population of one item or of several that an argument stands for."""
    if isinstance(given, RandomTable):
        return given._population(alphas, knots, n)
    if has_several_items(given):
        table = read_items(given, name)
        table.check_answered(name)
        check_size(table.answers(), name, 1, "a population")
        return ResampledTable.of(table)
    return as_population(given, name, alphas, knots, n)


def _is_curved(population: Population) -> bool:
    """Tell whether a model draws curves. Of any other population, only its draws can tell."""
    items = population.items if isinstance(population, ModelledTable) else [population]
    return any(
        isinstance(item, Modelled) and len(item.alpha) > 2 and not item.has_straight_arms
        for item in items
    )


def _as_cuts(mean: Polygons) -> Cuts:
    return mean if isinstance(mean, Cuts) else Cuts.of(mean, RowMetadata.counting(1))


def _as_label(value: object, name: str) -> Hashable:
    if not isinstance(value, Hashable):
        raise TypeError(
            f"{name} must be the name of an item, or a list of them; got {shown(value)}."
        )
    return value


def _refuse_unused(**is_unused: bool) -> None:
    if option := next(filter(is_unused.get, is_unused), None):
        raise ValueError(f"{option} must be left out with this test, which has no use for it.")


def _test_and_methods(
    test: Any, design: object, settings: dict[str, Any], has_correlation: bool
) -> tuple[RegisteredTest | OwnTest, list[str]]:
    test = next((name for name, each in TESTS.items() if each.function is test), test)
    method = settings.get("method", "classical")
    if callable(test):
        methods = each_of(
            method, "method", lambda each, name: as_choice(each, name, (*TEST_METHODS, "auto"))
        )
        if "method" in settings:
            settings = settings | {"method": methods[0] if len(methods) == 1 else methods}
        return OwnTest.inspect(test, design, settings, has_correlation), methods
    if design is not None and design != test:
        raise ValueError(f"design must be left out unless test is a function; got {shown(design)}.")
    found = TESTS[as_choice(test, "test, unless it is a callable,", sorted([*TESTS, ITEM_TESTS]))]
    hint = ""
    if found.samples == 1:
        hint = " (for 'permutation', pass test='two_sample')"
    method = found.methods[0] if isinstance(method, str) and method == "classical" else method
    return found, each_of(
        method,
        "method",
        lambda each, name: as_choice(each, f"{name}, with test={test!r}{hint},", found.methods),
    )


def identity_of(trials: Trials, size: int, **more: Any) -> Identity:
    """Return what a checkpoint knows this study by."""
    plain = "correlation shifts methods theta n_resamples as_published significance"
    test = trials.test
    populations = trials.populations[:2]
    settings = {name: getattr(trials, name) for name in plain.split()} | {
        "groups": len(trials.populations),
        "test": ITEM_TESTS if trials.tests_each_item else test.name,
        "populations": [digest_of_draws(each, size) for each in populations],
        "mu0": trials.means and digest_of_items(trials.means.values()),
    }
    if trials.shifted_items is not None:
        settings["items"] = list(map(repr, trials.shifted_items))
    definitions = dict(
        zip(("population", "other"), (p.definition() for p in populations), strict=False)
    )
    return Identity(settings | more, Fingerprint(definitions | {"test": test.function}))
