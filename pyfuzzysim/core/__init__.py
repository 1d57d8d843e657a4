"""Arrays only: polygons, levels, interval arithmetic, metrics and coordinates."""

from pyfuzzysim.core.coordinates import Theta, as_theta
from pyfuzzysim.core.integrals import expected_values, integral
from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.core.metrics import Bertoluzza
from pyfuzzysim.core.polygons import Polygons, concatenated, on_common_levels

# What the bridge to R uses.
__all__ = [
    "Bertoluzza",
    "Polygons",
    "Theta",
    "as_theta",
    "concatenated",
    "even_levels",
    "expected_values",
    "integral",
    "on_common_levels",
]
