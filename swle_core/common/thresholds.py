"""The thresholds that judge a model or its claims, each with its reason.

The money that matters is not here: it is the user's `tolerance`. Nor are numerical tolerances,
which stand beside their algorithms. docs/validation.md gives the error rates that result.
"""

from statistics import NormalDist

Z95 = NormalDist().inv_cdf(0.975)  # every interval is at 95%, whatever the level of the tests

# The overall test and the verdict

LEVEL = 0.05  # the usual level of a test, as in the paper
# A pattern in the residuals is a missing term at these levels: for one test, and for all of them.
# They are strict because a model with many covariates has many chances of a false pattern.
TERM_LEVEL, TERMS_LEVEL = 0.002, 0.01
# The ordinary claims are those between their own 1% and 99% quantiles. Under the model they are
# 98% of all, so with fewer than 93% the misfit is not confined to a few.
TRIMMED, ORDINARY_SHARE = 0.01, 0.93
ORDINARY_LEVEL = 0.01  # stricter than LEVEL, since it is a second test on the same claims
RIVAL_LEAD = 2.0  # in log-likelihood: what AIC asks of two more parameters
# An end has outliers if its outermost claims are 20 times as many as the model expects that far
# out. Moving inwards, claims are named for as long as they are 4 times as many.
CLEAR_EXCESS, NAMED_EXCESS = 20, 4

# Wild claims

WILD_GAP = 20  # no smooth tail leaves a factor this wide empty; a slipped unit does
WILD_SHARE = 0.05  # a larger group is a kind of claim, and no accident
# They wreck the MLE if they lower the other claims' log-likelihood by this much: in all, which is
# far beyond chance, and for each claim, so that a large book is not judged by its size.
WRECKED, WRECKED_EACH = 20.0, 0.02

# Extreme claims

# The ordinary family is chosen on the claims below this quantile, which leaves room for twice the
# 3% of errors that the method is meant to bear. The smallest are left out too: token payments
# say nothing of the tail.
ORDINARY_TOP, ORDINARY_BOTTOM = 0.94, 0.005
AS_PLAUSIBLE = 6.0  # in BIC or AIC: a family this close to the best may explain the largest claims
IN_CONTENTION = 20.0  # in BIC: errors among the others can set the right family back so far
# The δ of the ordinary fit. The first would leave a tail shape too little to go on.
ORDINARY_DELTA, ORDINARY_DELTA_WITH_SHAPES = 0.01, 0.1
SLIPS = (100, 1_000)  # amounts keyed in cents, or with the thousands taken for units
EXCESS_LEVEL = 0.01  # an excess of one or two claims must also be this unlikely
APART_LEVEL = 1e-4  # strict, because groups of many sizes are tried
LARGEST_SHARE = 0.01  # of the claims, whose share of the cost is always stated

# The money check

LAYER_Z = 2.58  # a layer is within chance 99 times in 100, so a true model seldom misses any of six
SEGMENTS_LEVEL = 0.01  # for all the segments together, however many there are
FEWEST_ABOVE_A_CUT = 10  # with fewer claims, a layer's cost is too skewed to judge
FEWEST_IN_A_GROUP = 30  # the same for a segment
THIN = 10  # a level with fewer claims has a relativity that is mostly noise
ROUGH = 0.15  # a check of the total that is no more precise than this could hide a real mispricing
BEYOND_CEILING = 0.2  # the share of the cost from which the unchecked top needs its own price
MOSTLY_UNSEEN = 0.5  # beyond this share, figures per ground-up loss are mainly extrapolation

# Dates

ORDINARY_INFLATION = 0.03  # a year: a mild claims inflation, by which a span of dates is judged

# Completeness and maturity
MANY_NIL = 0.25  # of the claims closed without payment, from which "a claim" could be misread
# A part of the figure is in question if being out by this much would move the figure by the
# tolerance: what rests on lags never seen, and what rests on case estimates.
UNSEEN_ERROR, ESTIMATE_ERROR = 0.5, 0.25

# The search

AS_GOOD = 10.0  # in BIC; a wider gap is usually read as decisive
AS_GOOD_BY_AIC = 4.0  # what two parameters cost that add nothing
