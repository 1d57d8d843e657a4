"""Real data that ships with the package, each set beside its licence."""
