"""Simulate random LR fuzzy intervals into tidy pandas frames, describe them, and test them.

The names in ``__all__`` are the public interface. Everything else is private.
"""

from pyfuzzysim._docs.filling import fill_docstrings as _fill_docstrings
from pyfuzzysim._pickles import install as _install_pickles
from pyfuzzysim._utils.warning import ReliabilityWarning
from pyfuzzysim.column.array import FuzzyArray, FuzzyDtype
from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.description.approximations import to_trapezoids
from pyfuzzysim.description.characteristics import characteristics
from pyfuzzysim.description.comparison import compare
from pyfuzzysim.description.covariances import corr, cov, cronbach_alpha
from pyfuzzysim.description.distances import distance, distance_matrix, embed
from pyfuzzysim.description.overview import describe
from pyfuzzysim.description.reliability import agreement, item_analysis
from pyfuzzysim.description.robust import m_estimate, outliers
from pyfuzzysim.description.scatter import dispersion
from pyfuzzysim.description.summaries import mean, median, var
from pyfuzzysim.files.datasets import load_dataset
from pyfuzzysim.files.headers.tables import from_trapezoids
from pyfuzzysim.files.reader import read_sample, read_table
from pyfuzzysim.frames.views import alpha_cuts, membership, to_knots
from pyfuzzysim.inference.bands import confidence_band
from pyfuzzysim.inference.distribution_tests import dispersion_test, energy_test
from pyfuzzysim.inference.epistemic.estimates import (
    epistemic_bootstrap,
    epistemic_estimate,
    epistemic_variance,
)
from pyfuzzysim.inference.epistemic.testing import epistemic_test
from pyfuzzysim.inference.families import item_tests, pairwise_tests
from pyfuzzysim.inference.mean_tests import k_sample_test, one_sample_test, two_sample_test
from pyfuzzysim.inference.paired import paired_test
from pyfuzzysim.inference.resample import resample, standard_error
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.linear.model import LinearModel, lm
from pyfuzzysim.plotting import plot, plot_study
from pyfuzzysim.reports.formatting import format_table
from pyfuzzysim.reports.report import report
from pyfuzzysim.simulation.arm_shapes import with_shape
from pyfuzzysim.simulation.around import sample_around
from pyfuzzysim.simulation.fitting.models import fit
from pyfuzzysim.simulation.fitting.originals import OriginalsFit, fit_originals
from pyfuzzysim.simulation.from_draws import from_draws
from pyfuzzysim.simulation.mixture import mixture
from pyfuzzysim.simulation.model import RandomLRFI
from pyfuzzysim.simulation.published import published_model
from pyfuzzysim.simulation.survey import make_survey
from pyfuzzysim.simulation.tables.model import RandomTable
from pyfuzzysim.studies.estimators import estimator_study
from pyfuzzysim.studies.own.result import Study
from pyfuzzysim.studies.own.running import study
from pyfuzzysim.studies.power import power_study
from pyfuzzysim.studies.sample_size import sample_size
from pyfuzzysim.studies.size_search import SampleSize
from pyfuzzysim.tables import accessor as accessor  # importing it registers Series.fs
from pyfuzzysim.tables.arithmetic import add, extend, hukuhara, maximum, minimum, scale, transform
from pyfuzzysim.tables.conversion import nest, to_fuzzy, unnest

__version__ = "0.5.0"

__all__ = [
    "FuzzyArray",
    "FuzzyDtype",
    "FuzzyNumber",
    "LinearModel",
    "OriginalsFit",
    "RandomLRFI",
    "RandomTable",
    "ReliabilityWarning",
    "SampleSize",
    "Study",
    "TestResult",
    "add",
    "agreement",
    "alpha_cuts",
    "characteristics",
    "compare",
    "confidence_band",
    "corr",
    "cov",
    "cronbach_alpha",
    "describe",
    "dispersion",
    "dispersion_test",
    "distance",
    "distance_matrix",
    "embed",
    "energy_test",
    "epistemic_bootstrap",
    "epistemic_estimate",
    "epistemic_test",
    "epistemic_variance",
    "estimator_study",
    "extend",
    "fit",
    "fit_originals",
    "format_table",
    "from_draws",
    "from_trapezoids",
    "hukuhara",
    "item_analysis",
    "item_tests",
    "k_sample_test",
    "lm",
    "load_dataset",
    "m_estimate",
    "make_survey",
    "maximum",
    "mean",
    "median",
    "membership",
    "minimum",
    "mixture",
    "nest",
    "one_sample_test",
    "outliers",
    "paired_test",
    "pairwise_tests",
    "plot",
    "plot_study",
    "power_study",
    "published_model",
    "read_sample",
    "read_table",
    "report",
    "resample",
    "sample_around",
    "sample_size",
    "scale",
    "standard_error",
    "study",
    "to_fuzzy",
    "to_knots",
    "to_trapezoids",
    "transform",
    "two_sample_test",
    "unnest",
    "var",
    "with_shape",
]


_public = {name: globals()[name] for name in __all__}
_fill_docstrings(_public.values())
_install_pickles(_public)
