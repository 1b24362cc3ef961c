"""Choosing a model: remedies, rival families and comparisons."""
