"""What `r_bridge` shares with this package, so that both check and read samples alike.

This is private, like every submodule. The bridge imports only it, `aliases`, `arguments` and
`notices`.
"""

from pyfuzzysim.description.approximations import Approximation, trapezoid_ends
from pyfuzzysim.frames.columns import END_NAMES, Source
from pyfuzzysim.frames.curves import Arm, Model, SpreadLaw, curves_of
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import check_as_it_stands, check_size, to_cuts
from pyfuzzysim.frames.end_columns import ends_by_name
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.levels import as_levels, even_levels
from pyfuzzysim.frames.roster import as_integers, with_integer_ids
from pyfuzzysim.frames.tables import MISSING_CHOICES, complete_numbers, table_to_frame
from pyfuzzysim.frames.trapezoids import roster_of, table_to_cuts
from pyfuzzysim.inference import bootstrap
from pyfuzzysim.inference.epistemic.doubts import warn_of_blur, warn_of_fisher
from pyfuzzysim.inference.epistemic.testing import (
    PUBLISHED_ALGORITHMS,
    Combine,
    PublishedAlgorithm,
    epistemic_problem,
    sizes_of,
)
from pyfuzzysim.inference.problems import (
    Problem,
    k_sample_problem,
    one_sample_problem,
    two_sample_problem,
)
from pyfuzzysim.inference.resampling import drawn_frame
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.schemes import METHODS, RESHAPING_METHODS, Method
from pyfuzzysim.limits import check_rows
from pyfuzzysim.simulation.laws import NamedLaw

__all__ = [
    "END_NAMES",
    "METHODS",
    "MISSING_CHOICES",
    "PUBLISHED_ALGORITHMS",
    "RESHAPING_METHODS",
    "Approximation",
    "Arm",
    "Combine",
    "Cuts",
    "Method",
    "Model",
    "NamedLaw",
    "Problem",
    "PublishedAlgorithm",
    "Source",
    "SpreadLaw",
    "TestResult",
    "as_integers",
    "as_levels",
    "bootstrap",
    "check_as_it_stands",
    "check_rows",
    "check_size",
    "complete_numbers",
    "curves_of",
    "drawn_frame",
    "ends_by_name",
    "epistemic_problem",
    "even_levels",
    "k_sample_problem",
    "one_sample_problem",
    "roster_of",
    "sizes_of",
    "table_to_cuts",
    "table_to_frame",
    "to_cuts",
    "to_frame",
    "trapezoid_ends",
    "two_sample_problem",
    "warn_of_blur",
    "warn_of_fisher",
    "with_integer_ids",
]
