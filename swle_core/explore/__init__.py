"""The claims before any model: summaries of their sizes, by any column and over time."""
