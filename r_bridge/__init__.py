"""Hand fuzzy samples to R."""
