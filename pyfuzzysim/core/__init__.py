"""Arrays only: polygons, levels, interval arithmetic, metrics and coordinates."""

from pyfuzzysim.core.balance import Theta, as_theta
from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.core.polygons import on_common_levels

# What the bridge to R uses.
__all__ = ["Theta", "as_theta", "even_levels", "on_common_levels"]
