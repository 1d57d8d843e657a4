"""A writer for each format. Each has ``write(document, path)``, and keeps all text as text."""
