"""Which columns of a table hold the ends of its fuzzy numbers."""
