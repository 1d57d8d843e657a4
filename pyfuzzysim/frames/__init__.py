"""The door between frames and arrays: checks, layouts, and tables of ends."""
