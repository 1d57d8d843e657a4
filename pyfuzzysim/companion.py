"""What `r_bridge` shares with this package, so that both check and read samples alike.

This is private, like every submodule. The bridge imports only it, `aliases`, `arguments`,
`notices` and `progress`.
"""

from pyfuzzysim.column.number import FuzzyNumber
from pyfuzzysim.description.approximations import APPROXIMATIONS, Approximation, trapezoid_ends
from pyfuzzysim.description.pairing import partners
from pyfuzzysim.files.r_arrays import identities
from pyfuzzysim.files.r_columns import (
    COLUMN_ATTRIBUTES,
    HELD,
    NA_INTEGER,
    from_r_integers,
    typed_r_column,
)
from pyfuzzysim.files.r_objects import Reading
from pyfuzzysim.files.r_zones import r_zone
from pyfuzzysim.frames.columns import END_NAMES, Source
from pyfuzzysim.frames.curves import Arm, SpreadLaw, curves_of
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import check_as_it_stands, check_size, is_sample, is_tidy, to_cuts
from pyfuzzysim.frames.ends import Ends
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.levels import even_levels
from pyfuzzysim.frames.polygons import on_common_levels
from pyfuzzysim.frames.trapezoids import table_to_cuts
from pyfuzzysim.inference import means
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
from pyfuzzysim.inference.registry import as_result
from pyfuzzysim.inference.resampling import drawn_frame
from pyfuzzysim.inference.result import TestResult
from pyfuzzysim.inference.skewness import with_skewness_warning
from pyfuzzysim.limits import check_rows
from pyfuzzysim.resampling.pvalues import Outcome
from pyfuzzysim.resampling.schemes import METHODS, Method
from pyfuzzysim.simulation.laws import NamedLaw
from pyfuzzysim.simulation.populations import Model

__all__ = [
    "APPROXIMATIONS",
    "COLUMN_ATTRIBUTES",
    "END_NAMES",
    "HELD",
    "METHODS",
    "NA_INTEGER",
    "PUBLISHED_ALGORITHMS",
    "Approximation",
    "Arm",
    "Combine",
    "Cuts",
    "Ends",
    "FuzzyNumber",
    "Method",
    "Model",
    "NamedLaw",
    "Outcome",
    "Problem",
    "PublishedAlgorithm",
    "Reading",
    "Source",
    "SpreadLaw",
    "TestResult",
    "as_result",
    "check_as_it_stands",
    "check_rows",
    "check_size",
    "curves_of",
    "drawn_frame",
    "epistemic_problem",
    "even_levels",
    "from_r_integers",
    "identities",
    "is_sample",
    "is_tidy",
    "k_sample_problem",
    "means",
    "on_common_levels",
    "one_sample_problem",
    "partners",
    "r_zone",
    "sizes_of",
    "table_to_cuts",
    "to_cuts",
    "to_frame",
    "trapezoid_ends",
    "two_sample_problem",
    "typed_r_column",
    "warn_of_blur",
    "warn_of_fisher",
    "with_skewness_warning",
]
