"""Resampling schemes, tests for the mean, and the epistemic bootstrap."""
