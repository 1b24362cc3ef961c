"""Does the figure rest on a few claims that may be wrong?

`naming` makes the one list of extreme claims, and `price` gives the one price without them. The
verdict, the check, the pages and `Analysis.extreme_claims` all use those two.
"""
