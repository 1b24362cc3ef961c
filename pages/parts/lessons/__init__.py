"""The lessons of the Learn page: a question, a formula, something to move, and what to notice."""

from parts.lessons import estimator, judgement, outliers

LESSONS = {
    "One claim": estimator.one_claim,
    "Weights": estimator.weights,
    "Efficiency": estimator.price_of_robustness,
    "Cover": estimator.cover,
    "Three views": outliers.three_views,
    "Keying errors": outliers.keying_errors,
    "Quiz": judgement.quiz,
    "p-values": judgement.p_value_and_price,
    "Tails": judgement.tails,
    "The studies": judgement.studies,
}
