"""Warnings that point at the user's own line."""

import inspect
import warnings

_PACKAGES = ("pyfuzzysim", "r_bridge")


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn from the first frame outside our packages, however deep the call is."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
