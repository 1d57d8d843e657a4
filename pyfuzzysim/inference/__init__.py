"""Resampling schemes, tests, confidence bands, and the epistemic bootstrap."""
