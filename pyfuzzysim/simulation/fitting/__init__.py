"""Fit a model to a sample."""
