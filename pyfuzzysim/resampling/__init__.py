"""Bootstrap schemes, permutations and p-values, for many replications of a test at once."""
