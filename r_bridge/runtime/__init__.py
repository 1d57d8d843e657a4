"""Finding, checking and starting R, and plain values in both directions."""
