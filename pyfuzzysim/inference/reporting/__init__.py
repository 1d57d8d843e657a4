"""What a test reports besides its p-value: differences, effect sizes and words."""
