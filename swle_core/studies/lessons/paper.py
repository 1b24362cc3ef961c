"""The paper's three studies, as a class runs them."""

from swle_core.options.settings import Settings
from swle_core.studies.catalogue import STUDIES
from swle_core.studies.lessons.book import Book

STUDY_NOTES = {
    "1": "Each family is fitted to claims from each. A true family should be rejected 5% of the "
    "time, and a wrong one often. The meta test with many fits rejects true families too often.",
    "2": "A tenth of the claims have heavy tails. The MLE is told apart from the robust fits "
    "most of the time, while the robust fits differ less from each other: the mark of outliers.",
    "3": "Gamma claims with deductibles and limits. In case I the model is right, and rejections "
    "stay near 5%. In case II the dispersion varies, and every pair of fits disagrees.",
}


def first_run(study: str, case: str, seed: int) -> Book:
    cell = next(one for one in STUDIES[study].cells(STUDIES[study].sizes[0]) if one.name == case)
    portfolio, *fitted = cell.arguments
    mapping = portfolio.mapping | ({"family": fitted[0]} if fitted else {})
    return Book(portfolio.draw(cell.generator(seed, 0)), Settings.of(**mapping))
