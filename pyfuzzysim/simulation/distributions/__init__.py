"""The distributions of the five parts of a model."""
