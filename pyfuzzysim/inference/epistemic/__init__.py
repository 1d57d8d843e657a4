"""Inference on the crisp values that fuzzy numbers are a blurred view of."""
