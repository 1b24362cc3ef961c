"""The findings of the check `mature`, in sentences."""

from swle_core.checks import mature
from swle_core.checks.subject import Subject
from swle_core.common.words import (
    agree,
    amount,
    count,
    listing,
    up_to,
)
from swle_core.wording.findings.said import Said, a_claim, say


@say.register
def _(found: mature.TakenAsFinal, subject: Subject) -> Said:
    return Said(
        "No claim is marked as open, so the amounts are taken as final",
        ["Large claims settle last. If some have yet to settle, the figure is too low."],
    )


@say.register
def _(found: mature.OpenClaims, subject: Subject) -> Said:
    claims = count(found.claims, "open claim")
    ways = listing(f"{amount(mean)} with them {how}" for how, mean in found.means.items())
    sentence = (
        f"There {agree(found.claims, 'is', 'are')} {claims}. The mean loss{up_to(found.limit)} is "
        f"{ways}. The prices take them as censored, which means at least as large as recorded."
    )
    if found.status == "ok" and not found.accepted:
        return Said(f"The figure hardly depends on the {claims}", [sentence])
    return Said(f"The {claims} could move the figure by {a_claim(found, subject)}", [sentence])
