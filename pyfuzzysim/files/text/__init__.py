"""Delimited text, and the rows of cells that worksheets have too."""
