"""Functions that return fuzzy columns, from a sample in any form, and the pandas accessors."""
