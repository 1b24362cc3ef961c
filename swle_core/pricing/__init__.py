"""Money figures from a fit, each with a confidence interval."""
