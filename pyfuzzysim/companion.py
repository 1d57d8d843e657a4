"""What `r_bridge` shares with this package, so that both check and read samples alike.

This is private, like every submodule. The bridge imports only it, `aliases`, `arguments` and
`notices`.
"""

from pyfuzzysim.description.approximations import APPROXIMATIONS, Approximation, trapezoid_ends
from pyfuzzysim.files.r_arrays import array_as_table, can_be_ids, identities, with_row_names
from pyfuzzysim.files.r_columns import (
    COLUMN_ATTRIBUTES,
    HELD,
    NA_INTEGER,
    from_r_integers,
    typed_r_column,
)
from pyfuzzysim.files.r_zones import r_zone
from pyfuzzysim.frames.columns import END_NAMES, Source
from pyfuzzysim.frames.curves import Arm, Model, SpreadLaw, curves_of
from pyfuzzysim.frames.cuts import Cuts
from pyfuzzysim.frames.door import check_as_it_stands, check_size, is_sample, is_tidy, to_cuts
from pyfuzzysim.frames.ends import Ends
from pyfuzzysim.frames.layouts import to_frame
from pyfuzzysim.frames.levels import as_levels, even_levels
from pyfuzzysim.frames.polygons import on_common_levels
from pyfuzzysim.frames.roster import with_integer_ids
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
from pyfuzzysim.inference.schemes import METHODS, Method
from pyfuzzysim.limits import check_rows
from pyfuzzysim.simulation.laws import NamedLaw

__all__ = [
    "APPROXIMATIONS",
    "COLUMN_ATTRIBUTES",
    "END_NAMES",
    "HELD",
    "METHODS",
    "MISSING_CHOICES",
    "NA_INTEGER",
    "PUBLISHED_ALGORITHMS",
    "Approximation",
    "Arm",
    "Combine",
    "Cuts",
    "Ends",
    "Method",
    "Model",
    "NamedLaw",
    "Problem",
    "PublishedAlgorithm",
    "Source",
    "SpreadLaw",
    "TestResult",
    "array_as_table",
    "as_levels",
    "bootstrap",
    "can_be_ids",
    "check_as_it_stands",
    "check_rows",
    "check_size",
    "complete_numbers",
    "curves_of",
    "drawn_frame",
    "epistemic_problem",
    "even_levels",
    "from_r_integers",
    "identities",
    "is_sample",
    "is_tidy",
    "k_sample_problem",
    "on_common_levels",
    "one_sample_problem",
    "r_zone",
    "roster_of",
    "sizes_of",
    "table_to_cuts",
    "table_to_frame",
    "to_cuts",
    "to_frame",
    "trapezoid_ends",
    "two_sample_problem",
    "typed_r_column",
    "warn_of_blur",
    "warn_of_fisher",
    "with_integer_ids",
    "with_row_names",
]
