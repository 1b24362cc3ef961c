"""The help text of every term, in one place."""

HELP = {
    "loss": "The column with each claim's amount.",
    "deductible": "Losses below it never reach the file, and the fit allows for their absence. "
    "A reporting threshold works the same way.",
    "limit": "A claim at its limit is only known to be at least that large. "
    "Blank, 'unlimited', 0 and −99 mean no limit.",
    "amounts": "Ground-up is the whole loss. A payment is what is left after the deductible.",
    "limit_caps": "With a deductible of 1,000 and a limit of 10,000, the most paid is 9,000 if the "
    "limit caps the loss, and 10,000 if it caps the payment.",
    "censored": "A yes/no column for claims whose amount may still grow. "
    "It is not needed for claims that have reached their limit.",
    "truncated_above": "Larger losses are absent from the file altogether.",
    "censored_below": "Losses up to this amount are in the file, but without their exact size.",
    "loss_upper": "For losses recorded as a range: the loss column is its lower end, and this is "
    "its upper end.",
    "bands": "For losses recorded only by size band: the edges, such as 0 1000 5000 25000 inf. "
    "Each band includes its lower edge.",
    "covariates": "Rating factors. Text is a category, and a number is a straight-line effect.",
    "categorical": "For numbers that are codes: each value gets its own coefficient.",
    "log": "Suits amounts such as a sum insured. Rows with a value of 0 or less are excluded.",
    "min_level_count": "Levels with fewer claims than this are grouped as '(other)'.",
    "base_levels": "The level that the others are compared with. By default, the most common.",
    "merge": "These levels share the base level's coefficient.",
    "family": "The distribution of a loss, grouped by the weight of its right tail.",
    "components": "If the claims support fewer, the fit keeps only those and says so.",
    "pareto_tail": "Claims above this amount follow a generalised Pareto curve of their own, and "
    "the family sees them only as 'at least this large'. Actuaries know it as cap and load.",
    "flat_amounts": "Standard settlements, as ground-up losses. Each gets a share of its own, and "
    "the family is fitted to the other claims.",
    "form": "The Wald form compares two estimates, as in the paper. The score form tests the later "
    "weight at the earlier fit. It holds its level better, and decides the verdict.",
    "link": "How the covariates act on the mean: log multiplies, identity adds, and canonical "
    "adds to 1/mean or 1/mean², as the family has it.",
    "offset": "A column added to the linear predictor with a coefficient of 1, such as the log of "
    "an inflation index. To take its log here, add it under 'Take the log of' on the Data page.",
    "dispersion": "Lets the spread of the losses, φ, depend on these columns.",
    "splines": "Replaces a straight line by a smooth curve (a natural cubic spline).",
    "spline_df": "More degrees of freedom allow more bends.",
    "interactions": "Lets the effect of one covariate depend on another.",
    "deltas": "δ is the weight of extreme losses relative to the average loss. δ = 1 is the "
    "ordinary fit (MLE), and a smaller δ is more robust and less precise. Up to 12 values.",
    "alpha": "Losses beyond this quantile of the fitted distribution count as extreme.",
    "two_sided": "This family's standard weight lightens large losses only. This adds tiny ones.",
    "centre": "With its own centre, each claim is judged against similar risks, so a costly "
    "segment is not down-weighted as a whole.",
    "calibration": "How the tail weight is averaged over claims: by their chance of being extreme, "
    "or equally, as in the paper's real-data section.",
    "weights": "In place of the δ grid: the paper's θ̃ and φ̃ in the data's units, one pair for each "
    "weight, as in: 9.4 12; 9.4 4",
    "covariance": "The empirical covariance uses the observed scores. Its standard errors stay "
    "honest under a wrong model, and open claims require it.",
    "delta": "The robust fit that is shown beside the MLE, on every page.",
    "benchmark": "The fit from which the others' shifts are measured.",
    "bootstrap": "Simulates from the fitted model to give the meta test a p-value that holds in "
    "small samples.",
    "tail_scan": "Five fits that each concentrate on a range of losses, from small to large.",
    "pull": "How far the claim moves all the estimates together, in standard errors.",
    "weight": "From 1 (full weight) down to 0 (ignored).",
    "layers": "Every loss is cut into layers, and each claim counts under its own deductible and "
    "limit. The top of the last layer is the ceiling: above it there are too few claims to check.",
    "tolerance": "A layer or a segment misses if it is off by more than this share, and by more "
    "than chance explains.",
    "price": "The standard fit's average over the claims in the file, each under its own "
    "deductible and limit.",
    "terms_cap": "Leave it empty for no cap, or for the ceiling if much of the cost lies above "
    "that. Enter inf for none at all.",
    "deductible_of": "A deductible written as 2% is that share of this column. Amounts stay "
    "amounts.",
    "open_levels": "Needed when the column's words or codes do not say which claims are open.",
    "keep_blank": "Such a claim stays in the fit, with an effect of its own for the blank.",
    "origins": "The value at which the intercept holds. It changes no price.",
    "counts": "For rows that are the average, or the total, of several claims. They can have no "
    "deductible or limit.",
    "date": "A date in any usual spelling, an Excel serial number or a year.",
    "trend": "The yearly growth of the ground-up loss. Each claim is fitted under the deductible "
    "and limit that it had.",
    "trend_to": "All prices are in the money of this date, such as 2026-07-01.",
    "held_out": "Higher is better. It compares only between models of the same claims.",
    "gini": "How well the model tells dear claims from cheap ones. 0 is no better than chance.",
}
