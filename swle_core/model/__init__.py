"""Claims joined to the estimator: the model, its fits, and why a fit may fail."""
