"""The few thresholds that several packages share. The others stand beside the code that they judge.

The money that matters is not here: it is the user's `tolerance`.
"""

from statistics import NormalDist

LEVEL = 0.05  # of the tests, as in the paper
Z95 = NormalDist().inv_cdf(0.975)  # every interval is at 95%, whatever the level of the tests

FEWEST_IN_A_GROUP = 30  # with fewer claims, a segment's cost is too skewed to judge
THIN = 10  # a level with fewer claims has a relativity that is mostly noise
