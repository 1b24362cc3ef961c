"""From a table to audited claims and a design matrix."""
