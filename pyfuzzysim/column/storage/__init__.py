"""How a fuzzy column holds its numbers and its gaps."""
