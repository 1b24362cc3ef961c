"""What a column's name suggests. Values decide what a column is, and these break the ties.

Names are matched in lower case, with their words spaced.
"""

import re

# Amounts. Where there are several patterns, the most telling comes first.
LOSS = (
    r"^(loss(es)?|(claim|loss) ?(amount|amt|size|cost)|severity|claim|amount)$",
    r"\b(ground up|fgu|(gross|total) incurred)\b",
    r"\b(incurred|ultimate|charge)\b",
    r"\b(loss(es)?|severity|paid|payments?|indemnity|schaden\w*|montant)\b",
    r"\b(amount|amt|costs?|size|total|claims?|betrag|settled|settlement|award(ed)?)\b|^claim",
)
DEDUCTIBLE = (r"\bdeduct|^ded\b", r"\b(excess|retention|sir|franchise|selbstbehalt\w*)\b")
LIMIT = (
    r"\b(limite?s?|lmt|lim)\b",
    r"^(cap|max(imum)? (benefit|indemnity)|deckungssumme|plafond)$",
)
ESTIMATE = r"\b(incurred|inc|ultimate|charge|estimated?|reported|aufwand)\b"
PAID = r"\b(paid|payments?|zahlung\w*|regle\w*)\b"
RESERVE = r"\b(reserves?|outstanding|o s|os|rsv|provisions?|case estimate)\b"
EXPENSES = r"\b(a?lae|dcc|expenses?|fees?|defen[cs]e)\b"
RECOVERIES = r"\b(recover\w*|recourse|salvage|subrog\w*|reinsur\w*|ceded)\b"
ANOTHER_VERSION = (
    r"\b(demand\w*|claimed|billed|index\w*|inflat\w*|real|adj\w*|trended|nominal|original|"
    r"initial|first|opening|prior|previous)\b"
)
HEAD_OF_DAMAGE = (
    r"\b(indemnity|ind|medical|med|buildings?|contents|stock|profits?|interruption|property|"
    r"injury|bi|pd|own|third|repairs?|parts|labou?r|clean ?up)\b"
)
EXPOSURE = (
    r"\b(insured|assured|value|premiums?|payroll|salary|wages?|turnover|revenue|income|exposure|"
    r"tiv|si|cover(age)?|replacement)\b"
)
ANOTHER_UNIT = (
    r"\b(barrels?|bbls?|gallons?|lit(re|er)s?|ton(ne)?s?|tonnage|kg|lbs|km|miles?|mileage|acres?|"
    r"hectares?|sq ?(ft|m)|hours?|days|weeks|months|years|duration|age|percent|pct|ratio|rate|"
    r"latitude|longitude|depth|height|length|elevation|speed|power|density|population)\b"
)
NO_QUANTITY = r"\b(id|no|nr|nb|num|number|count|date|year|month|type|status|name|ref|zip)\b|code\b"

# What rows can share
CLAIM = (
    r"^(claim|clm|file|case|loss|schaden|sinistre) ?(id|no|nr|num|number|nummer|ref\w*|key)?$|"
    r"^(claim|clm) (\w+ )?(file|id|no|nr|num|number|ref\w*|key)$"
)
MORE_THAN_A_CLAIM = (
    r"\b(id)?pol(icy|ice)?(no|num|id)?\b|\b(contract|vertrag\w*|insured|customer|client|member|"
    r"account|event|storm|cat|catastrophe|operator|broker|agent|adjust\w*|provider|vehicle|"
    r"location|zip|post\w*|county|census|community)\b"
)
IDENTIFIER = r"^id|\b(id|no|nr|number|key|ref|reference)$|num$"

# States
CAPPED = r"^(is )?(capped|censored|at limit|limit reached)( flag)?$"
OPEN = r"^(is |claim )?(censored|open)( flag| ind\w*)?$"
CLOSED = r"^(is |claim )?(closed|settled|final(i[sz]ed)?)( flag| ind\w*)?$"
NO_PAYMENT = (
    r"\b(den(y|ied|ial)|reject\w*|declin\w*|refus\w*|repudiat\w*|withdrawn|void|nil|cwp|cwop|"
    r"(without|no) pay\w*)\b"
)

# Dates
DATE = r"\b(date|dol|dt|year|yr|datum)\b"
OF_THE_LOSS = r"\b(acc(ident)?|occur\w*|loss|incident|injury|dol|event)\b"
NOT_OF_A_CLAIM = r"\b(birth|dob|build|built|construct\w*|eng|model|veh\w*)\b"
CLOSING = r"\b(clos(e|ed|ing|ure)|settle\w*|fin|finali[sz]\w*)\b"
VALUATION = r"\b(e?valuation|valued|eval|as (of|at)|snapshot|extract\w*)\b"
DEVELOPMENT = r"\b(dev\w*|age|lag|maturity)\b"

_AFTER_THE_CLAIM = (
    r"\b(lag|delay|duration|op ?time|days|dev\w*|status|open|reopened|censored|capped|damages?|"
    r"costs?|cause|event|demand\w*|litigat\w*)\b"
)


def words(name: object) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return " ".join(re.findall(r"[^\W_]+", spaced)).lower()


def suggests(name: object, *patterns: str) -> bool:
    spaced = words(name)
    return any(re.search(pattern, spaced) for pattern in patterns)


def loss_rank(name: str) -> int:
    """0 for the plainest names of a loss, and `len(LOSS)` for a name that says nothing."""
    return next((k for k, pattern in enumerate(LOSS) if suggests(name, pattern)), len(LOSS))


def names_a_loss(name: str) -> bool:
    return loss_rank(name) < len(LOSS) and not names_no_loss(name)


def names_no_loss(name: str) -> bool:
    """Does it name another unit, the cover, or what is insured? 'Paid, 12 months' does not."""
    plainly_money = suggests(name, PAID, r"\b(incurred|costs?)\b")
    plainly_money &= not suggests(name, r"\b(premiums?|replacement|days|rate|ratio)\b")
    plainly_money |= suggests(name, r"^(claims?|loss) value$|\binsured loss")
    other = suggests(name, ANOTHER_UNIT, EXPOSURE, *LIMIT, *DEDUCTIBLE)
    return other and not plainly_money and not suggests(name, r"\bnet of\b")


def known_only_afterwards(name: str) -> bool:
    """Such a column predicts a claim's size well, but is unknown when a risk is priced."""
    money = suggests(name, ESTIMATE, PAID, RESERVE, EXPENSES, RECOVERIES)
    later = money or suggests(name, _AFTER_THE_CLAIM, CLOSING) or loss_rank(name) == 0
    return later and not suggests(name, EXPOSURE)
