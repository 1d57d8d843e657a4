"""A study's rows say what ran, and its warnings come once."""

import warnings
from functools import partial

import joblib
import numpy as np
import pytest
from scipy import stats

import pyfuzzysim as fs
from tests.helpers import MODEL, rate_tolerance

QUICK = {"n": 8, "knots": 0, "replications": 60, "progress": False, "rng": 1}
study = partial(fs.power_study, MODEL, test="one_sample", **QUICK)


def the_one_warning(**options):
    with pytest.warns(fs.ReliabilityWarning) as said:
        study(**options)
    (warning,) = said
    assert warning.filename == __file__
    return str(warning.message)


def plain(x, y, n_resamples, rng):
    return fs.two_sample_test(x, y, n_resamples=n_resamples, rng=rng).pvalue


@pytest.mark.parametrize(
    "options",
    [
        {"n_resamples": 50},
        {"n_resamples": 50, "test": "two_sample", "method": "permutation"},
        {"n_resamples": 50, "test": plain},
        {"test": partial(fs.two_sample_test, n_resamples=50)},
        {"n": 4, "test": "two_sample", "method": "permutation"},
    ],
)
def test_a_level_that_no_pvalue_can_reach_warns(options):
    assert "No p-value can be as small" in the_one_warning(significance=0.01, shift=5, **options)


def test_the_least_pvalue_may_equal_the_level():
    assert study(n_resamples=99, significance=0.01, shift=9)["rejection_rate"].item() > 0.9


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ({"test": partial(fs.two_sample_test, method="w")}, "w"),
        ({"test": partial(fs.two_sample_test, method="w"), "method": "w"}, "w"),
        ({"test": lambda x, y: fs.two_sample_test(x, y, method="d", n_resamples=99, rng=1)}, "d"),
        ({"test": fs.epistemic_test}, "ms"),
        ({"test": partial(lambda x, method: 0.5, method="mine")}, "mine"),
        ({"test": lambda x: stats.ttest_1samp(x["original"][::2], 0)}, "custom"),
    ],
)
def test_a_row_names_what_ran(options, method):
    assert study(replications=3, **options)["method"].tolist() == [method]


@pytest.mark.parametrize(("kind", "shift"), [(int, 0), (int, 99), (float, 0)])
def test_a_decision_is_not_silently_taken_for_a_pvalue(kind, shift):
    with pytest.raises(ValueError, match=r"must return a p-value.*got only"):
        study(test=lambda x: kind(x["original"][0] > 0), shift=shift)
    with pytest.raises(ValueError, match="not a decision"):
        study(test=lambda x: x["original"][0] > 0)


def test_a_pvalue_capped_at_the_integer_1_is_a_pvalue():
    assert study(test=lambda x: min(1, abs(x["original"][0])))["rejection_rate"].item() < 0.5


def test_threads_count_our_own_warnings_and_leave_the_filters():
    # Those of a user's function are counted exactly only by processes; see docs/limits.md.
    def doubtful(x, y, rng):
        return fs.epistemic_test(x, y, algorithm="res", n_resamples=5, rng=rng)

    filters = warnings.filters[:]
    with joblib.parallel_config(backend="threading"):
        message = the_one_warning(test=doubtful, n=[5, 6], n_jobs=2)
    assert message.startswith("In 120 of the study's 120 calls")
    assert warnings.filters == filters


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_warnings_are_summed_up_once_from_any_process(n_jobs):
    def noisy(x, y, rng):
        warnings.warn(f"made-up doubt {rng.random()}", stacklevel=1)
        return fs.epistemic_test(x, y, algorithm="res", n_resamples=5, rng=rng)

    filters = warnings.filters[:]
    message = the_one_warning(test=noisy, n=[5, 6], n_jobs=n_jobs)
    assert message.count("In 120 of the study's 120 calls") == len(message.splitlines()) == 2
    assert "algorithm='res'" in message
    assert warnings.filters == filters


def test_a_study_leaves_the_hook_for_warnings_alone():
    hooks = []
    with warnings.catch_warnings(record=True):
        study(test=lambda x: hooks.append(warnings.showwarning) or 0.5, replications=1)
        assert hooks == [warnings.showwarning]


def test_ties_are_counted_in_the_built_in_tests():
    assert "have no variance" in the_one_warning(n=3, shift=99)


def test_permutation_runs_on_curves_and_has_its_size():
    options = {"test": "two_sample", "method": "permutation", "knots": None, "n_resamples": 99}
    size, power = study(n=15, shift=[0, 3], replications=500, **options)["rejection_rate"]
    assert size == pytest.approx(0.05, abs=rate_tolerance(0.05, 500))
    assert power > 0.99


def test_as_published_reaches_built_in_and_own_tests():
    options = {"n": 300, "shift": 0.1, "method": "va", "n_resamples": 39}
    model = MODEL.replace(spread_left="U(0, 9)")
    for test in ("one_sample", fs.one_sample_test):
        run = partial(fs.power_study, model, **study.keywords | options | {"test": test})
        assert run(as_published=True)["rejections"].item() == 0 < run()["rejections"].item()


@pytest.mark.parametrize("name", ["mu", "after", "x2"])
def test_a_second_argument_whose_name_settles_nothing_needs_a_design(name):
    test = eval(f"lambda x, {name}: 0.5")
    with pytest.raises(ValueError, match=f"design must say what the test's argument {name!r} gets"):
        study(test=test)


@pytest.mark.parametrize(
    ("options", "size", "is_same"),
    [
        ({"design": "one_sample"}, 1, False),
        ({"design": "two_sample"}, 8, False),
        ({"design": "paired", "correlation": 1}, 8, True),
    ],
)
def test_the_design_says_what_the_second_argument_gets(options, size, is_same):
    seen = []
    study(test=lambda first, then: seen.append((first, then)) or 0.5, replications=1, **options)
    ((first, then),) = seen
    assert then["sample_id"].nunique() == size
    assert (size == 8 and np.allclose(first["lower"], then["lower"])) == is_same


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "paired"}, r"correlation must be given.*expected_value\.corr"),
        ({"test": lambda a, b: 1.0, "design": "paired"}, "correlation must be given"),
        ({"test": partial(fs.paired_test, n_resamples=9)}, "correlation must be given"),
        ({"test": plain, "design": "two_sample", "correlation": 0.5}, "correlation must be left"),
        ({"test": "two_sample", "design": "paired"}, "design must be left out"),
        ({"test": plain, "design": "pairs"}, "design must be one of"),
    ],
)
def test_a_design_that_is_not_whole_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        study(**options)


def test_a_power_study_needs_its_test():
    with pytest.raises(TypeError, match="'test'"):
        fs.power_study(MODEL, n=5)


@pytest.mark.parametrize("options", [{}, {"other": MODEL.replace()}, {"test": plain}])
def test_a_sample_size_needs_an_effect(options):
    with pytest.raises(ValueError, match="shift or other must give the effect"):
        fs.sample_size(MODEL, **options)


@pytest.mark.parametrize(
    ("test", "title"),
    [
        ("two_sample", "two_sample"),
        (lambda x: 0.5, "<lambda> of one sample"),
        (lambda x, mu0: 0.5, "<lambda> of one sample and mu0"),
        (lambda treated, y: 0.5, "<lambda> of two samples"),
        (partial(plain, n_resamples=19), "plain of two samples"),
    ],
)
def test_a_row_names_its_test_and_its_level(test, title):
    table = study(test=test, replications=1, significance=0.1)
    assert table[["test", "significance"]].iloc[0].tolist() == [title, 0.1]


@pytest.mark.parametrize(("name", "own"), [("theta", 1.0), ("method", "rank"), ("n_resamples", 50)])
def test_a_test_keeps_its_own_default(name, own):
    seen = []
    exec(f"def mine(x, {name}={own!r}): return seen.append({name}) or 0.5", names := {"seen": seen})
    study(test=names["mine"], replications=1)
    assert seen == [own]


def test_a_default_gives_way_to_what_the_user_asks_for_with_no_warning():
    table = study(test=lambda x, theta=1.0, method=None: theta / 100, theta=2, replications=1)
    assert table["rejections"].item() == 1


def test_an_estimate_with_its_error_is_no_fuzzy_number():
    with pytest.raises(ValueError, match=r"'pair' must return one number.*fs\.study"):
        fs.estimator_study(MODEL, {"pair": lambda x: (0, 1)}, n=3, target=0, progress=False)


def test_functions_with_no_rng_draw_from_the_replications_stream():
    def population(n, rng):
        return MODEL.sample(n, 2)

    estimators = {"resampled": lambda x: fs.mean(fs.resample(x))}
    options = {"n": 5, "replications": 9, "progress": False, "rng": 1}
    for run in (
        partial(
            fs.power_study, population, test=lambda x: fs.var(fs.resample(x)) % 1, significance=0.5
        ),
        partial(fs.estimator_study, population, estimators, target=(0, 1)),
    ):
        assert run(**options | {"n": [4, 5, 6]}).equals(run(**options | {"n": [4, 5, 6]}))


def test_a_sample_size_names_its_test_and_what_its_range_is():
    plan = fs.sample_size(MODEL, shift=2, method="wald", replications=40, progress=False, rng=1)
    assert "error of simulating alone" in repr(plan)
    assert "test two_sample, wald, at 0.05" in repr(plan)
    options = {"test": "paired", "correlation": 0.8, "replications": 40}
    assert " pairs, power" in repr(fs.sample_size(MODEL, shift=1, progress=False, rng=1, **options))


def test_a_study_of_estimators_counts_the_calls_of_each():
    def doubtful(x):
        warnings.warn("doubt", stacklevel=1)
        return fs.mean(x)

    estimators = {"doubtful": doubtful, "mean": fs.mean}
    with pytest.warns(fs.ReliabilityWarning, match="In 6 of the study's 12 calls: doubt"):
        fs.estimator_study(MODEL, estimators, n=3, replications=6, progress=False, rng=1)
