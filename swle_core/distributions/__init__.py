"""What a fit says about a set of risks, in currency. All else sees only `Distribution`."""
