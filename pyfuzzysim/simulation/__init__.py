"""Distributions, the random LR fuzzy interval, its generators and its expectation."""
