"""The linear model: least squares on coordinates, with a cluster-robust F test."""
