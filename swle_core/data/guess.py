"""A first mapping of the columns, from their names."""

import re

import pandas as pd

from swle_core.data.columns import get_column, is_numeric

# The most telling pattern comes first. Names are matched in lower case, with words spaced.
_PATTERNS = {
    "deductible": (r"\bdeduct|^ded$", r"\b(excess|retention|franchise|selbstbehalt\w*)\b"),
    "limit": (r"\blimite?\b", r"^(cap|max(imum)? benefit|deckungssumme|plafond)$"),
    "censored": (r"^(is )?(censored|open)( flag)?$",),
    "loss": (
        r"^(loss(es)?|(claim|loss) ?(amount|amt|size|cost)|severity|claim|amount)$",
        r"\b(loss(es)?|severity|incurred|paid|payment|indemnity|schaden\w*|montant)\b",
        r"\b(amount|amt|cost|size|total|claims?|betrag)\b",
    ),
}
_NOT_MONEY = r"\b(id|no|nr|nb|num|number|count|date|year|type|code|status|ratio|name)\b"


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def looks_like_identifier(name: str) -> bool:
    return bool(re.search(r"^id|\b(id|no|nr|number)$|num$", _words(name)))


def guess_columns(table: pd.DataFrame) -> dict[str, str]:
    """The likely loss, deductible, limit and censoring columns, where there are any.

    >>> guess_columns(pd.DataFrame({"ClaimNum": [1], "Claim": [9.5], "Deduct": [5]}))
    {'deductible': 'Deduct', 'loss': 'Claim'}
    """
    sample = table.head(2_000)
    names = [str(name) for name in table.columns if not re.search(_NOT_MONEY, _words(str(name)))]
    numeric = [name for name in names if is_numeric(get_column(sample, name))]
    found: dict[str, str] = {}
    for role, patterns in _PATTERNS.items():
        pool = [
            name for name in (numeric if role == "loss" else names) if name not in found.values()
        ]
        hits = (name for pattern in patterns for name in pool if re.search(pattern, _words(name)))
        if hit := next(hits, None):
            found[role] = hit
    rest = [name for name in numeric if name not in found.values()]
    if "loss" not in found and (rest := [n for n in rest if not looks_like_identifier(n)]):
        found["loss"] = max(rest, key=lambda name: get_column(sample, name).nunique())
    return found


def identifier_columns(table: pd.DataFrame, most: int = 3) -> list[str]:
    """Columns that say which claim a row is: by their names, or as text that never repeats."""
    sample = table.head(2_000)
    found = []
    for position, name in enumerate(map(str, table.columns)):
        column = sample.iloc[:, position].astype("string")
        named = looks_like_identifier(name) or re.search(r"\bref(erence)?$|^policy$", _words(name))
        varied = column.nunique() > 0.2 * len(column)
        if (named and varied) or (column.is_unique and not is_numeric(sample.iloc[:, position])):
            found.append(name)
    return found[:most]
