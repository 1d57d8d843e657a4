"""The grid that `calibrate.py` measures."""
