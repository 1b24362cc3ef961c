"""The search for a model, and comparisons between models."""
