"""Do the fits agree? Their tests, residuals and influence, and the ranking of families."""
