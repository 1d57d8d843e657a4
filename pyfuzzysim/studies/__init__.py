"""Monte Carlo studies: many simulated samples, spread over workers."""
