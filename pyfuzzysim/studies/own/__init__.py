"""A researcher's own study: any data, any methods, a grid of conditions, every replicate kept."""
