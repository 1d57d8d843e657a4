"""Arrays only: polygons, levels, interval arithmetic, metrics and coordinates."""

from pyfuzzysim.core.levels import even_levels
from pyfuzzysim.core.polygons import on_common_levels

# What the bridge to R uses.
__all__ = ["even_levels", "on_common_levels"]
