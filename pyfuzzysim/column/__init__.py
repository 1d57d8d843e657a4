"""A fuzzy number as a pandas cell: the scalar, the dtype, the array and the accessor."""
