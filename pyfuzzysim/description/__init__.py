"""Arithmetic, metrics, characteristics, approximations and summaries."""
