"""The course, in order: what each lesson asks and teaches, and a question to try."""

from collections.abc import Callable
from dataclasses import dataclass

from parts.lessons import comparison, estimator, judgement
from swle_core.studies.lessons.book import Book

Part = Callable[[int], Book | dict[str, Book]]  # draws itself for a seed, and gives its claims


@dataclass(frozen=True)
class Lesson:
    question: str
    teaches: str
    to_try: str
    parts: dict[str, Part]


LESSONS = {
    "Weights": Lesson(
        "How far can one claim pull the fit?",
        "how a weight bounds a claim's pull, and why it does not bias the fit",
        "At which size does a claim pull the SWLE hardest? How does that size move as δ falls?",
        {"One claim": estimator.one_claim, "The density": estimator.weighted_density},
    ),
    "Keying errors": Lesson(
        "Why not fit a flexible curve, or delete the outliers?",
        "what robustness buys when claims are mis-keyed, and what it costs when they are not",
        "With 2% of the claims 100 times too large, which δ would you choose? Does it serve at 10?",
        {"Four ways": estimator.four_ways, "Efficiency": estimator.price_of_robustness},
    ),
    "Other estimators": Lesson(
        "How does the SWLE stand to the textbooks' estimators?",
        "influence, efficiency and breakdown, for six estimators on the same claims",
        "Find one setting in which Huber's estimator beats the SWLE, and one in which it loses.",
        {
            "Influence": comparison.influence,
            "Breakdown": comparison.breakdown,
            "A deductible": comparison.deductible,
        },
    ),
    "Cover": Lesson(
        "What does ignoring deductibles and limits cost?",
        "truncation and censoring, and how they enter the likelihood",
        "Which flattens the tariff more: a deductible of 1,000, or a limit of 2,000?",
        {"Cover": estimator.cover},
    ),
    "Covariates": Lesson(
        "What if the error is in a covariate?",
        "leverage, which a weight on the loss cannot bound, and the guard that does",
        "From which keyed age does the guard act? How far out is the slope just below that age?",
        {"Covariates": estimator.far_covariate},
    ),
    "Three views": Lesson(
        "Is the model right, spoilt by outliers, or wrong?",
        "how to read the paper's three views, and how often chance stars a cell",
        "Pile up 100 draws. How many stars did you expect? Then take ten cases of the quiz.",
        {"Three stories": judgement.three_views, "Quiz": judgement.quiz},
    ),
    "Prices": Lesson(
        "Does a model that passes give the right price?",
        "that a p-value measures evidence and not money, and says nothing beyond the claims",
        "Find a draw that passes the test and is 20% out. How many claims does it take to fail it?",
        {"p-values": judgement.p_value_and_price, "Tails": judgement.tails},
    ),
    "The studies": Lesson(
        "Do the paper's results repeat?",
        "how a simulation study is run, and how far its rates can be trusted",
        "How many runs does it take to tell a rejection rate of 5% from one of 10%?",
        {"The studies": judgement.studies},
    ),
}
