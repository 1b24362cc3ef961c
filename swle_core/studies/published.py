"""The figures that Fung's paper reports for its simulations, each from 500 replications."""

from itertools import combinations, product

REPLICATIONS = 500
_FAMILIES = ("gamma", "normal", "inverse_gaussian")
_SIZES = (250, 1_000, 2_500, 10_000, 25_000)
_NAMES = ("β1", "β2", "φ")
_DELTAS = ("1", "0.5", "0.1", "0.01", "0.001")

# In thousandths. Study 1 has a line per size; its means run (β1, β2, φ) for δ = 1, 0.1, 0.001.
_STUDY_1_MEANS = {
    "gamma": """999 502 496 1001 504 496 1004 506 496
                1000 500 499 1000 500 499 1001 500 499
                1000 501 499 1000 501 499 1000 502 499
                1000 500 500 1000 500 500 999 500 499
                1000 500 500 1000 500 500 1000 500 500""",
    "normal": """1002 500 249 1002 500 249 1002 504 251
                 1001 500 249 1001 501 249 1001 502 249
                 1000 500 249 1000 500 249 1001 501 250
                 1000 500 250 1000 500 250 1000 500 250
                 1000 500 250 1000 500 250 1000 500 250""",
    "inverse_gaussian": """1001 501 99 1001 501 100 1002 503 100
                           999 500 100 1000 500 100 1000 501 99
                           999 499 100 999 499 100 1000 500 100
                           1000 500 100 1000 500 100 1000 500 100
                           1000 500 100 1000 500 100 1000 500 100""",
}
# By fitted family; each line runs K = 2, 3, 5 for each true family.
_STUDY_1_REJECTIONS = {
    "gamma": """56 112 292 654 580 724 998 998 998
                48 52 134 998 998 998 1000 1000 1000
                34 42 94 1000 1000 1000 1000 1000 1000
                46 48 96 1000 1000 1000 1000 1000 1000
                48 62 64 1000 1000 1000 1000 1000 1000""",
    "normal": """664 648 818 50 52 108 786 724 642
                 1000 1000 1000 42 46 88 1000 1000 998
                 1000 1000 1000 60 50 54 1000 1000 1000
                 1000 1000 1000 56 48 48 1000 1000 1000
                 1000 1000 1000 38 48 56 1000 1000 1000""",
    "inverse_gaussian": """1000 1000 1000 922 880 846 42 52 80
                           1000 1000 1000 1000 1000 1000 56 44 88
                           1000 1000 1000 1000 1000 1000 56 48 64
                           1000 1000 1000 1000 1000 1000 38 44 50
                           1000 1000 1000 1000 1000 1000 32 38 82""",
}
# (means, standard deviations, pairwise rejections) at n = 5,000
_STUDIES_2_AND_3 = {
    "contaminated normal": (
        "1000 500 248 1000 500 237 1000 500 233 1000 500 230 1000 500 228",
        "7 7 23 7 7 5 8 8 6 9 11 7 10 14 8",
        "908 864 778 678 536 380 264 202 146 90",
    ),
    "case I": (
        "1000 500 500 1000 500 500 1000 500 500 1000 500 500 1000 500 500",
        "10 10 11 11 11 11 11 12 12 14 15 13 19 19 15",
        "56 44 54 56 52 58 56 46 38 48",
    ),
    "case II": (
        "989 512 520 986 501 515 975 477 506 959 447 496 942 421 489",
        "11 10 12 11 10 12 11 11 12 13 13 13 16 16 15",
        "994 998 1000 1000 1000 1000 1000 1000 1000 1000",
    ),
}


def _figures() -> dict[tuple[str, int, str], float]:
    found = {("contaminated normal", 5_000, "meta test rejects"): 0.896}

    def add(keys: list[tuple[str, int, str]], text: str) -> None:
        found.update(zip(keys, (int(word) / 1000 for word in text.split()), strict=True))

    for family in _FAMILIES:
        means = product(_SIZES, _DELTAS[::2], _NAMES)
        case = f"{family} fitted to {family}"
        add([(case, n, f"{name}, δ = {d}") for n, d, name in means], _STUDY_1_MEANS[family])
        rates = product(_SIZES, _FAMILIES, (2, 3, 5))
        keys = [
            (f"{family} fitted to {true}", n, f"meta test rejects, K = {k}") for n, true, k in rates
        ]
        add(keys, _STUDY_1_REJECTIONS[family])
    estimates = [f"{name}, δ = {delta}" for delta, name in product(_DELTAS, _NAMES)]
    pairs = [f"pair ({k}, {j}) rejects" for k, j in combinations(range(1, 6), 2)]
    measures = (estimates, [f"SD of {name}" for name in estimates], pairs)
    for case, texts in _STUDIES_2_AND_3.items():
        for names, text in zip(measures, texts, strict=True):
            add([(case, 5_000, name) for name in names], text)
    return found


PUBLISHED = _figures()
