"""The text that several docstrings, the manual and the reports share."""
