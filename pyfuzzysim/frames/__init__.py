"""Between frames and arrays: validation, ids and labels, and the layouts."""

from pyfuzzysim._utils.source import Source
from pyfuzzysim.frames.columns import END_NAMES
from pyfuzzysim.frames.curves import Arm, SpreadDistribution, curves_of
from pyfuzzysim.frames.metadata import Cuts
from pyfuzzysim.frames.pairing import partners
from pyfuzzysim.frames.rows import Ends, fuzzy_columns
from pyfuzzysim.frames.validation import (
    check_as_it_stands,
    check_size,
    is_sample,
    is_tidy,
    one_number,
    to_cuts,
)
from pyfuzzysim.frames.views import to_frame

# What the bridge to R uses.
__all__ = [
    "END_NAMES",
    "Arm",
    "Cuts",
    "Ends",
    "Source",
    "SpreadDistribution",
    "check_as_it_stands",
    "check_size",
    "curves_of",
    "fuzzy_columns",
    "is_sample",
    "is_tidy",
    "one_number",
    "partners",
    "to_cuts",
    "to_frame",
]
