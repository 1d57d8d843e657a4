"""A fuzzy number as a pandas cell: the scalar, the dtype and the array."""
