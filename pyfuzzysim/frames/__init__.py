"""The door between tidy frames and arrays: checks, layouts, trapezoid tables and files."""
