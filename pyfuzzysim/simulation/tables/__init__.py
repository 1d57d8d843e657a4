"""A model of several correlated items, and the populations of tables that studies draw from."""
