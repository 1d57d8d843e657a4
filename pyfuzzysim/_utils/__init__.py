"""Argument checks, limits, threads, progress bars and warnings."""
