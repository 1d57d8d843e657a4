"""Samples to R and from it, and R's files and data sets."""
