"""FuzzySimRes's epistemic tests."""

import math
from typing import Any

from pyfuzzysim._utils.aliases import By, Sample
from pyfuzzysim._utils.arguments import as_choice, as_flag, as_repeats
from pyfuzzysim._utils.limits import check_rows
from pyfuzzysim._utils.progress import with_bar
from pyfuzzysim._utils.warning import warn_unreliable
from pyfuzzysim.frames import Cuts
from pyfuzzysim.inference.epistemic.testing import (
    PUBLISHED_ALGORITHMS,
    Combine,
    PublishedAlgorithm,
    epistemic_problem,
    sizes_of,
    warn_of_blur,
    warn_of_fisher,
)
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.simulation.distributions.kinds import NamedDistribution
from r_bridge.convert.distributions import r_family
from r_bridge.convert.samples import r_sample
from r_bridge.procedures.calling import as_seed
from r_bridge.procedures.sending import known_fault
from r_bridge.runtime.session import call


@with_bar
def epistemic_test(
    x: Sample,
    y: Any = None,
    *,
    by: By = None,
    cluster: Any = None,
    algorithm: PublishedAlgorithm = "ms",
    combine: Combine = "simes",
    n_resamples: int = 100,
    antithetic: bool = False,
    progress: bool = True,
    seed: int | None = None,
) -> TestResult:
    """Run FuzzySimRes's ``EpistemicTest``, with the Kolmogorov-Smirnov test.

    R draws each sample's levels apart, so on two samples with sloping arms this warns.

    Parameters
    ----------
    x : sample
        A fuzzy sample.
    y : sample or distribution
        A second sample, or a distribution of a family that text can name, such as ``"N(0,
        1)"``.
    by : label or Series, optional
        What splits `x` into two groups, in the place of `y`.
    $no_cluster
    algorithm : {"ms", "avs", "res"}
        Whether to combine the replicates' p-values, to take the p-value of their mean
        statistic, or to combine the p-values of randomly paired replicates.
    combine : str
        The rule that combines p-values, such as ``"simes"`` or ``"mean"``.
    $antithetic
    n_resamples : int
        R's ``cutsNumber``, and for ``"res"`` also its number of pairs ``K``.
    $seed_in_r
    $progress

    Returns
    -------
    TestResult
        R gives only the p-value, so the statistic is NaN and the null distribution None.

    See Also
    --------
    pyfuzzysim.epistemic_test

    Examples
    --------
    >>> x = fs.RandomLRFI("N(0, 1)", 0, 0, "U(0, 0.5)", "U(0, 0.5)").sample(40, 3, rng=1)
    >>> r_bridge.epistemic_test(x, "N(2, 1)", n_resamples=10, seed=1).pvalue < 0.001
    True
    """
    as_choice(algorithm, "algorithm, in R,", PUBLISHED_ALGORITHMS)
    first, second = epistemic_problem(x, y, combine, by, cluster=cluster)
    n_resamples = as_repeats(n_resamples)
    if not isinstance(second, Cuts | NamedDistribution):
        raise ValueError(
            f"y must be a sample, or a distribution of a family that R has; got {second}. "
            "pyfuzzysim.epistemic_test takes any continuous distribution."
        )
    sizes = sizes_of(first, second)
    numbers = sum(sizes)
    check_rows(n_resamples * numbers, f"n_resamples={n_resamples:,} of {numbers:,} numbers")
    options: dict[str, object] = {
        "algorithm": algorithm,
        "cutsNumber": n_resamples,
        "bootstrapMethod": "anti" if as_flag(antithetic, "antithetic") else "std",
    }
    if algorithm != "avs":
        options["combineMethod"] = "tippet" if combine == "bonferroni" else combine
    if algorithm == "res":
        options["K"] = n_resamples
    (pvalue,) = call(
        "epistemic_pvalue",
        r_sample(first),
        r_sample(second) if isinstance(second, Cuts) else None,
        r_family(second) if isinstance(second, NamedDistribution) else None,
        options,
        packages=["FuzzySimRes"],
        seed=as_seed(seed),
    )
    if isinstance(second, Cuts) and (first.slopes or second.slopes):
        warn_unreliable(known_fault("FuzzySimRes::EpistemicTest", {"sample2": second}))
    else:
        warn_of_blur(first, second, pvalue)
    warn_of_fisher(algorithm, combine, n_resamples)
    fields = math.nan, float(pvalue), None, "epistemic in FuzzySimRes", algorithm, n_resamples
    return TestResult(*fields, sizes, kind="epistemic", package="FuzzySimRes")
