"""The help text of every term. That of an option comes from its declaration."""

from swle_core.options.declarations import OPTIONS

HELP = {name: option.help for name, option in OPTIONS.items()} | {
    "form": "The Wald form compares two estimates, as in the paper. The score form tests the "
    "later weight at the earlier fit. It holds its level better, decides the verdict, and is "
    "the one drawn for families beyond the paper's.",
    "ordinary": (
        "The priced model gives the figure. The ordinary model is the plain family under which "
        "extreme claims are sought, since a flexible curve would absorb them."
    ),
    "spline_df": "More degrees of freedom allow more bends.",
    "delta": "The robust fit that is shown beside the MLE, on every page.",
    "benchmark": "The fit from which the others' shifts are measured.",
    "pull": "How far the claim moves all the estimates together, in standard errors.",
    "effect": "What the claim adds to the average cost of all the claims, beyond an ordinary claim "
    "on the same risk.",
    "weight": "From 1 (full weight) down to 0 (ignored).",
    "price": "The standard fit's average over the claims in the file, each under its own "
    "deductible and limit.",
    "held_out": "Higher is better. It compares only between models of the same claims.",
    "gini": "How well the model tells dear claims from cheap ones. 0 is no better than chance.",
}
