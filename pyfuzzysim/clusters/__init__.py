"""Dependent rows: finding the clusters that a table shows, and inference that allows for them."""
