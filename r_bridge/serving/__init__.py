"""What the R package asks of Python, which runs inside R through reticulate."""
