"""What runs in R."""
