"""The metric, characteristics, approximations, arithmetic, and mean and variance."""
