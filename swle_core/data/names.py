"""What a column's name suggests. Names are matched in lower case, with their words spaced."""

import re

# The most telling pattern comes first.
DEDUCTIBLE = (r"\bdeduct|^ded\b", r"\b(excess|retention|sir|franchise|selbstbehalt\w*)\b")
LIMIT = (
    r"\b(limite?s?|lmt|lim)\b",
    r"^(cap|max(imum)? (benefit|indemnity)|deckungssumme|plafond)$",
)
LOSS = (
    r"^(loss(es)?|(claim|loss) ?(amount|amt|size|cost)|severity|claim|amount)$",
    r"\b(ground up|fgu|(gross|total) incurred)\b",
    r"\b(incurred|ultimate|charge)\b",
    r"\b(loss(es)?|severity|paid|payment|indemnity|schaden\w*|montant)\b",
    r"\b(amount|amt|cost|size|total|claims?|betrag|settled|settlement|award(ed)?)\b|^claim",
)
NOT_MONEY = (
    r"\b(id|no|nr|nb|num|number|count|date|year|month|type|status|ratio|name|ref|zip)\b|code\b"
)
ESTIMATE = r"\b(incurred|inc|ultimate|charge|estimated?|reported|aufwand)\b"
PAID = r"\b(paid|payments?|zahlung\w*|regle\w*)\b"
RESERVE = r"\b(reserves?|outstanding|o s|os|rsv|provisions?|case estimate)\b"
OTHER_COSTS = r"\b(recover\w*|recourse|salvage|subrog\w*|a?lae|expenses?|fees?)\b"
ANOTHER_VERSION = r"\b(demand\w*|claimed|index\w*|inflat\w*|real|adj\w*|trended|nominal|original)\b"
EXPOSURE = r"\b(insured|value|premium|payroll|turnover|revenue|income|exposure|tiv|si)\b"
CLAIM_ID = (
    r"^(claim|clm|file|case|loss|schaden|sinistre) ?(id|no|nr|num|number|nummer|ref\w*|key)?$"
)
STATUS = r"^(is )?(censored|open)( flag)?$|\bstatus$"
CAPPED = r"^(is )?(capped|censored|at limit|limit reached)( flag)?$"
DATE = r"\b(date|dol|dt|year|yr)\b"
OF_THE_LOSS = r"\b(acc(ident)?|occur\w*|loss|incident|dol|event)\b"
NOT_OF_A_CLAIM = r"\b(birth|build|built|eng|model|veh\w*)\b"
CLOSING = r"\b(clos(e|ed|ing|ure)|settle\w*|fin|finali[sz]\w*)\b"
VALUATION = r"\b(e?valuation|valued|eval|as (of|at)|snapshot|extract\w*)\b"
AFTER_THE_CLAIM = (
    r"\b(lag|delay|duration|op ?time|days|dev\w*|status|open|reopened|censored|capped)\b"
)


def words(name: object) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return " ".join(re.findall(r"[^\W_]+", spaced)).lower()


def suggests(name: object, *patterns: str) -> bool:
    return any(re.search(pattern, words(name)) for pattern in patterns)


def loss_rank(name: str) -> int:
    """0 for the plainest names of a loss, and `len(LOSS)` for a name that says nothing."""
    return next((k for k, pattern in enumerate(LOSS) if suggests(name, pattern)), len(LOSS))


def looks_like_identifier(name: str) -> bool:
    return suggests(name, r"^id|\b(id|no|nr|number)$|num$")


def known_only_afterwards(name: str) -> bool:
    """Such a column predicts a claim's size well, but is unknown when a risk is priced."""
    money = suggests(name, ESTIMATE, PAID, RESERVE, OTHER_COSTS, r"\bdemand")
    return money or suggests(name, AFTER_THE_CLAIM, CLOSING) or loss_rank(name) == 0
