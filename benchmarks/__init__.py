"""Timings beside peers. docs/performance.md has the commands and the figures."""
