"""The review of a fit: its verdict, the five checks and the decision.

Each check is a package that owns its evidence, thresholds, findings, sentences and remedies. Its
`check.py` names it and gathers its findings.
"""
