"""What each test takes, and how it runs on arrays.

The public functions, the studies and the calibration all run a test through its entry.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.clusters.labels import Clusters
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.samples import Samples
from pyfuzzysim.resampling.draws import Draws
from pyfuzzysim.resampling.pvalues import Outcome

NO_VARIANCE = (
    "A sample had no variance, which the test divides by. Such a call counts as not rejecting."
)


class Options(NamedTuple):
    """How a test is to run. Only a bootstrap takes `shifts`: its null does not depend on them."""

    method: str
    draws: Draws
    as_published: bool = False
    shifts: Sequence[float] = (0.0,)  # each is added to the first sample


@dataclass(frozen=True, eq=False)
class RegisteredTest:
    """A test, under the name that studies know it by."""

    name: str
    function: Callable[..., Any]  # the public one
    run: Callable[[Samples, Options], Outcome]
    methods: tuple[str, ...] = ("permutation",)  # the first is the default
    samples: int = 2  # how many it usually takes; one is tested against `mu0`
    takes_more: bool = True
    fewest: int = 2  # numbers in each sample
    is_paired: bool = False
    is_quadratic: bool = False  # whether it holds a value for every two numbers

    def __reduce__(self) -> tuple[Any, ...]:
        return _registered, (self.name,)


TESTS: dict[str, RegisteredTest] = {}


def register(name: str, *arguments: Any, **options: Any) -> RegisteredTest:
    """Add a test; the arguments are those of `RegisteredTest`."""
    TESTS[name] = RegisteredTest(name, *arguments, **options)
    return TESTS[name]


def _registered(name: str) -> RegisteredTest:
    return TESTS[name]


def as_result(
    outcome: Outcome,
    title: str,
    method: str,
    sizes: tuple[int, ...],
    clusters: Clusters,
    *,
    doubt: str | None = None,
    **fields: Any,
) -> TestResult:
    """Return the result of a single replication, and give its warnings.

    A `doubt` about its intervals is carried, but not warned of, as many callers read none.
    """
    doubts = [*outcome.warnings, *clusters.doubts()]
    for message in doubts:
        warn_unreliable(message)
    return TestResult(
        statistic=outcome.statistic.item(),
        pvalue=outcome.pvalue.item(),
        null_distribution=outcome.null,
        test=title,
        method=method,
        n_resamples=outcome.n_resamples,
        sizes=sizes,
        exact=outcome.exact,
        df=None if outcome.df is None else tuple(outcome.df[:, 0].tolist()),
        clusters=str(clusters) or None,
        clusters_found=bool(clusters) and clusters.are_found,
        doubts=tuple(map(str, filter(None, [*doubts, doubt]))),
        **fields,
    )
