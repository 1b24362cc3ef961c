"""Do the fits agree? Wald tests, residuals, influence and the verdict."""
